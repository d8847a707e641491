#include <gtest/gtest.h>

#include <map>

#include "algorithms/distinct_rows.h"
#include "tests/support/random.h"

namespace coppice {
namespace {

using testing_support::Random;

const std::vector<Type> types{TypeId::BigInt, TypeId::Double, TypeId::Varchar, TypeId::HugeInt};

TEST(DistinctRows, NumbersRowsAsAMapDoes) {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    const size_t rows = random.below(2000);
    std::vector<Vector> columns(random.below(4));
    for (Vector& column : columns) column = random.vector(random.pick(types), rows, random.pick({3, 500}));
    const DistinctRows distinct = distinct_rows(columns, rows);
    std::map<std::vector<Value>, uint32_t> codes;
    for (size_t row = 0; row < rows; ++row) {
      std::vector<Value> key(columns.size());
      for (size_t i = 0; i < key.size(); ++i) key[i] = columns[i].value(row);
      const auto [entry, is_new] = codes.emplace(key, codes.size());
      ASSERT_EQ(distinct.codes[row], entry->second) << random.trace();
      ASSERT_EQ(distinct.firsts[entry->second] == row, is_new) << random.trace();
    }
    EXPECT_EQ(distinct.firsts.size(), codes.size());
  }
}

}  // namespace
}  // namespace coppice

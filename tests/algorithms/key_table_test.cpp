#include <gtest/gtest.h>

#include <map>

#include "algorithms/distinct_rows.h"
#include "algorithms/key_table.h"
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

TEST(KeyTable, FindsTheKeysThatItHasNumberedAndNoOthers) {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    const std::vector<Type> key_types{random.pick(types), random.pick(types)};
    const auto make_keys = [&](size_t rows) {
      return std::vector{random.vector(key_types[0], rows, 30), random.vector(key_types[1], rows, 30)};
    };
    const std::vector<Vector> added = make_keys(random.below(1000));
    KeyTable table(key_types);
    const Buffer<uint32_t> numbers = table.number(added, added[0].size());
    std::map<std::pair<Value, Value>, uint32_t> known;
    for (size_t row = 0; row < numbers.size(); ++row) known[{added[0].value(row), added[1].value(row)}] = numbers[row];

    std::vector<uint32_t> found(500);
    const std::vector<Vector> sought = make_keys(found.size());
    table.find(sought, found.size(), found.data());
    for (size_t row = 0; row < found.size(); ++row) {
      const auto entry = known.find({sought[0].value(row), sought[1].value(row)});
      ASSERT_EQ(found[row], entry != known.end() ? entry->second : no_row) << random.trace();
    }
  }
}

}  // namespace
}  // namespace coppice

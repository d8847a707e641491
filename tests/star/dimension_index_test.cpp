#include "star/dimension_index.h"

#include <gtest/gtest.h>

#include <map>

#include "expression/tree/build.h"
#include "tests/support/random.h"
#include "tests/support/tables.h"

namespace coppice::star {
namespace {

using testing_support::Random;
using Key = std::vector<Value>;

Key key_at(const std::vector<Vector>& columns, size_t row) {
  Key key(columns.size());
  for (size_t i = 0; i < key.size(); ++i) key[i] = columns[i].value(row);
  return key;
}

TEST(DimensionIndex, FindsTheRowThatAMapFinds) {
  std::map<std::string, int> ran;
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const size_t rows = 1 + random.below(12);
    const size_t width = random.pick({1, 1, 2});
    const bool null_safe = random.chance(0.3);
    testing_support::NamedVectors named;
    std::vector<Vector> keys;
    std::vector<Vector> probes;
    for (size_t i = 0; i < width; ++i) {
      const Type type = random.pick({TypeId::BigInt, TypeId::BigInt, TypeId::Varchar});
      named.emplace_back("k" + std::to_string(i), keys.emplace_back(random.vector(type, rows, 30)));
      probes.push_back(random.vector(type, 500, 30));
    }
    const auto store = storage::Store::temporary();
    const storage::TablePtr table = testing_support::make_table(*store, "dimension", named);
    storage::Lookup lookup;
    for (const storage::Column& column : table->columns)
      lookup.keys.push_back({expression::make_column(1, column.type, "probe"), column.id, null_safe});

    std::map<Key, uint32_t> row_of;
    bool is_unique = true;
    for (uint32_t row = 0; row < rows; ++row) {
      const Key key = key_at(keys, row);
      if (null_safe || std::ranges::none_of(key, &Value::is_null)) is_unique &= row_of.emplace(key, row).second;
    }
    QueryContext context;
    const DimensionIndex index(*table, lookup, context);
    ASSERT_EQ(index.is_unique(), is_unique) << random.trace();
    ++ran[!is_unique ? "refused" : index.is_direct() ? "direct" : "hashed"];
    if (!is_unique) continue;

    std::vector<uint32_t> slots(probes[0].size());
    index.find(probes, slots.data());
    for (size_t row = 0; row < slots.size(); ++row) {
      const auto found = row_of.find(key_at(probes, row));
      ASSERT_EQ(index.rows()[slots[row]], found != row_of.end() ? found->second : no_row) << random.trace();
    }
  }
  for (const char* kind : {"refused", "direct", "hashed"}) EXPECT_GT(ran[kind], 10) << kind;
}

}  // namespace
}  // namespace coppice::star

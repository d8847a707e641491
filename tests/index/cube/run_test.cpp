#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "common/runtime/error.h"
#include "common/text/value_text.h"
#include "expression/tree/build.h"
#include "index/cube/build/run_writer.h"
#include "index/cube/design/layout.h"
#include "index/cube/runs/page.h"
#include "index/cube/search/search.h"
#include "tests/support/random.h"

namespace coppice::index::cube {
namespace {

using expression::make_column;
using testing_support::Random;

/// The rows and the sum under each key, which is written as text.
using Totals = std::map<std::string, std::pair<int64_t, int64_t>>;

const std::vector<size_t> rows_and_sum{0, 2};

TEST(CubeRanking, NumbersKeysAsAnOrderedMapDoes) {
  for (uint64_t seed = 1; seed <= 40; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const size_t rows = random.pick({1, 50, 700});
    std::vector<Codes> columns(random.below(7), Codes(rows));
    std::vector<KeyColumn> key;
    std::vector<std::vector<uint32_t>> keys(rows);
    for (Codes& column : columns) {
      const size_t count = random.pick<size_t>({1, 3, 5000, 4'000'000'000});
      const size_t used = random.pick<size_t>({2, count});
      for (size_t row = 0; row < rows; ++row)
        keys[row].push_back(column[row] = (count - 1) - random.below(used) % count);
      key.push_back({column.data(), count});
    }
    std::map<std::vector<uint32_t>, uint32_t> ranks;
    for (const auto& row : keys) ranks[row];
    uint32_t next = 0;
    for (auto& [unused, rank] : ranks) rank = next++;

    const Ranking ranking = rank_rows(key, rows);
    ASSERT_EQ(ranking.examples.size(), ranks.size());
    for (size_t row = 0; row < rows; ++row) {
      ASSERT_EQ(ranking.ranks[row], ranks[keys[row]]);
      ASSERT_EQ(keys[ranking.examples[ranking.ranks[row]]], keys[row]);
    }
  }
}

/// A cube of (text, integer), a double and a date, with one sum, whose runs are compared with the rows themselves.
class CubeRun : public testing::Test {
 protected:
  CubeRun() {
    for (const TypeId type : {TypeId::Varchar, TypeId::BigInt, TypeId::Double, TypeId::Date}) {
      design_.levels.push_back(make_column(design_.levels.size() + 1, type, "level"));
    }
    design_.dimensions = {{"a", {0b1, 0b11}}, {"b", {0b100}}, {"c", {0b1000}}};
    design_.add_state(expression::make_aggregate("sum", {make_column(9, TypeId::BigInt, "amount")}));
  }

  /// Each row is a cell of its own.
  Batch random_rows(Random& random, size_t rows, int64_t sign = 1) const {
    Batch batch{{}, rows};
    for (const auto& level : design_.levels) {
      batch.columns.push_back(random.vector(level->type, rows, random.pick({4, 12, 30}), 0.05, 0.02));
    }
    batch.columns.resize(6, Vector::constant(Value::bigint(sign), rows));
    batch.columns.push_back(random.vector(TypeId::HugeInt, rows, 2000, 0, 0));
    return batch;
  }

  cube::Run write(const Batch& rows) {
    CellCollector collector(design_);
    collector.add(rows);
    FinestCells cells = collector.finish();
    if (design_.layout.spines.empty()) plan_layout(design_, cells, cells.vocabulary, {rows.rows, 0}, context_);
    return write_run(*store_, design_, std::move(cells), false, context_);
  }

  static std::string key_of(const Batch& batch, size_t row, const std::vector<size_t>& columns) {
    std::string key;
    for (const size_t column : columns) {
      const Value value = batch.columns[column].value(row);
      key += to_text(value == Value::real(0) ? Value::real(0) : value) + "|";
    }
    return key;
  }

  static Totals add_up(const Batch& rows, LevelSet levels, const std::vector<LevelFilter>& filters) {
    Totals totals;
    for (size_t row = 0; row < rows.rows; ++row) {
      const auto passes = [&](const LevelFilter& filter) {
        return filter.condition->set->contains(rows.columns[filter.level].value(row));
      };
      if (!std::ranges::all_of(filters, passes)) continue;
      auto& total = totals[key_of(rows, row, levels_in(levels))];
      total.first += rows.columns[4].data<int64_t>()[row];
      total.second += static_cast<int64_t>(rows.columns[6].data<Int128>()[row]);
    }
    return totals;
  }

  Totals search(const cube::Run& run, const StoredNode& node, const std::vector<LevelFilter>& filters) {
    const std::vector<size_t> columns = levels_in(only_level(std::popcount(node.levels)) - 1);
    Totals totals;
    const Search search(run, node, filters, context_);
    pages_read_ = 0;
    for (const Batch& batch : search.read(node.levels, rows_and_sum, pages_read_, context_)) {
      for (size_t row = 0; row < batch.rows; ++row) {
        const std::pair<int64_t, int64_t> total(batch.columns[columns.size()].data<int64_t>()[row],
                                                batch.columns.back().data<Int128>()[row]);
        EXPECT_TRUE(totals.emplace(key_of(batch, row, columns), total).second) << "a cell came twice";
      }
    }
    return totals;
  }

  LevelFilter filter_on(size_t level, ValueSet set) const {
    return {level, expression::make_in_set(design_.levels[level], std::move(set)), design_.levels[level]->column};
  }

  std::vector<LevelFilter> random_filters(Random& random, LevelSet levels) const {
    std::vector<LevelFilter> filters;
    for (const size_t level : levels_in(levels)) {
      const Type type = design_.levels[level]->type;
      while (random.chance(0.4)) {
        const std::vector<Value> values{random.value(type, 12), random.value(type, 12), random.value(type, 4)};
        const ValueSet set = random.pick({ValueSet::of(type, values), ValueSet::below(values[0]),
                                          ValueSet::above(values[0]), ValueSet::of(type, values).complement()});
        filters.push_back(filter_on(level, set.with_null(random.chance(0.3))));
      }
    }
    return filters;
  }

  std::unique_ptr<storage::Store> store_ = storage::Store::temporary();
  QueryContext context_;
  Design design_;
  uint64_t pages_read_ = 0;
};

TEST_F(CubeRun, SearchesFindWhatTheRowsAddUpTo) {
  Random random(1);
  const Batch rows = random_rows(random, 4000);
  const cube::Run run = write(rows);
  ASSERT_EQ(run.summary().nodes.size(), 12U);
  size_t over_several_pages = 0;
  for (const StoredNode& node : run.summary().nodes) {
    for (int attempt = 0; attempt < 12; ++attempt) {
      const std::vector<LevelFilter> filters = random_filters(random, node.levels);
      ASSERT_EQ(search(run, node, filters), add_up(rows, node.levels, filters)) << random.trace();
      over_several_pages += pages_read_ > 1 && !filters.empty();
    }
  }
  EXPECT_GT(over_several_pages, 5U);
}

TEST_F(CubeRun, APointQueryReadsOnePage) {
  Random random(2);
  const Batch rows = random_rows(random, 6000);
  const cube::Run run = write(rows);
  const StoredNode& node = *run.smallest_node_with(design_.all_levels());
  ASSERT_GT(node.page_count, 4U);
  for (size_t row = 0; row < rows.rows; row += 3) {
    std::vector<LevelFilter> filters;
    for (const size_t level : levels_in(node.levels)) {
      const Value value = rows.columns[level].value(row);
      filters.push_back(filter_on(
          level, value.is_null() ? ValueSet::only_null(value.type()) : ValueSet::of(value.type(), {&value, 1})));
    }
    ASSERT_EQ(search(run, node, filters).size(), 1U);
    ASSERT_EQ(pages_read_, 1U);
  }
}

TEST_F(CubeRun, MergedRunsHoldWhatAllTheirRowsAddUpTo) {
  Random random(3);
  // The large ones have more pages than a merge reads at once.
  std::vector<Batch> parts;
  std::vector<cube::Run> runs;
  for (const size_t rows : {24'000, 0, 300, 22'000}) {
    Batch& part = parts.emplace_back(random_rows(random, rows));
    part.columns[3] = random.vector(TypeId::Date, rows, 3000);
    runs.push_back(write(part));
  }
  std::vector<Type> types;
  for (const Vector& column : parts[0].columns) types.push_back(column.type());
  const Batch rows = concatenate(types, parts);
  const cube::Run merged = merge_runs(*store_, design_, runs, false, context_);
  for (const LevelSet levels : {0b0000, 0b0011, 0b1111}) {
    const StoredNode& node = *merged.smallest_node_with(levels);
    ASSERT_EQ(node.levels, levels);
    EXPECT_TRUE(search(merged, node, {}) == add_up(rows, levels, {})) << levels;
    const std::vector<LevelFilter> filters = random_filters(random, levels);
    EXPECT_TRUE(search(merged, node, filters) == add_up(rows, levels, filters)) << levels;
  }
}

TEST_F(CubeRun, RemovedRowsCancelTheirCellsInAMerge) {
  Random random(4);
  Batch rows = random_rows(random, 500);
  std::vector<cube::Run> runs{write(rows)};
  Batch removed = rows.slice(0, 400);
  removed.columns[4] = removed.columns[5] = Vector::constant(Value::bigint(-1), 400);
  removed.columns[6] = Vector(TypeId::HugeInt, 400);
  for (size_t row = 0; row < 400; ++row) {
    removed.columns[6].mutable_data<Int128>()[row] = -rows.columns[6].data<Int128>()[row];
  }
  runs.push_back(write(removed));
  const cube::Run merged = merge_runs(*store_, design_, runs, false, context_);
  for (const StoredNode& node : merged.summary().nodes) {
    EXPECT_EQ(search(merged, node, {}), add_up(rows.slice(400, 100), node.levels, {}));
  }
}

TEST_F(CubeRun, StoredBytesThatEndEarlyAreRefused) {
  Random random(5);
  const cube::Run run = write(random_rows(random, 40));
  const std::string design = design_.serialize();
  EXPECT_EQ(Design::parse(design, {}).serialize(), design);
  for (size_t size = 0; size < design.size(); ++size) EXPECT_THROW(Design::parse(design.substr(0, size), {}), Error);
  const std::string summary = run.summary().serialize();
  for (size_t size = 0; size < summary.size(); ++size) EXPECT_THROW(RunSummary::parse(summary.substr(0, size)), Error);
  storage::PartBytes page = run.file()->read(run.summary().nodes[0].first_page, context_);
  while (page.size-- > 0) EXPECT_THROW(Page(page, design_.states), Error);
  EXPECT_THROW(Design::parse("\x03" + design.substr(1), {}), Error) << "a later format";
}

}  // namespace
}  // namespace coppice::index::cube

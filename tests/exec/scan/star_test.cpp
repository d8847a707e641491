// Filters on codes, key look-ups and dense groups against evaluating the same expressions on plain joined rows.
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "common/runtime/parallel.h"
#include "exec/execute.h"
#include "exec/scan/row_projection.h"
#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"
#include "planner/access/star_plans.h"
#include "tests/support/random.h"
#include "tests/support/simd_targets.h"
#include "tests/support/tables.h"

namespace coppice::exec {
namespace {

using namespace expression;
using namespace testing_support;

constexpr size_t fact_rows = 70'000;

Vector integers(size_t count, int64_t first, int64_t step) {
  Vector values(TypeId::BigInt, count);
  for (size_t i = 0; i < count; ++i) values.mutable_data<int64_t>()[i] = first + static_cast<int64_t>(i) * step;
  return values;
}

/// A fact table with a dimension for each kind of key, and the same rows joined by hand.
struct Sample {
  Sample() {
    Random random(1);
    NamedVectors fact{{"tiny", random.vector(TypeId::Integer, fact_rows, 10)},
                      {"small", random.vector(TypeId::Integer, fact_rows, 3000, 0)},
                      {"large", random.vector(TypeId::Integer, fact_rows, 3'000'000)},
                      {"extreme", random.vector(TypeId::BigInt, fact_rows, 50)},
                      {"rising", integers(fact_rows, -500, 1)},
                      {"real", random.vector(TypeId::Double, fact_rows, 40)},
                      {"varied_real", random.vector(TypeId::Double, fact_rows, 10'000'000)},
                      {"word", random.vector(TypeId::Varchar, fact_rows, 30)},
                      {"money", random.vector(Type::decimal(24, 2), fact_rows, 100)}};
    std::vector<Value> words;
    for (int i = -12; i < 12; ++i) words.push_back(Value::text("v" + std::to_string(i)));
    // Keys that lie together, with gaps, far apart, and text.
    const Vector keys[] = {integers(900, -100, 1), integers(300, 19'920'101, 3), integers(200, -5, 1'000'000'007),
                           Vector::of(TypeId::Varchar, words)};
    std::vector<storage::TablePtr> dimensions;
    for (const Vector& key : keys) {
      const std::string name = "d" + std::to_string(dimensions.size());
      Vector period(TypeId::BigInt, key.size());
      for (size_t i = 0; i < key.size(); ++i) period.mutable_data<uint64_t>()[i] = i / 20;
      dimensions.push_back(make_table(*store, name,
                                      {{"key", key},
                                       {"period", period},
                                       {"label", random.vector(TypeId::Varchar, key.size(), 40)},
                                       {"weight", random.vector(TypeId::Double, key.size(), 6)}}));
      fact.emplace_back(name + "_key", foreign_keys(random, key, dimensions.size() == 2 ? 0 : 0.05));
    }
    std::vector<Vector> tail;
    for (const auto& column : fact) tail.push_back(column.second.slice(100, 77));
    const storage::TableId id = make_table(*store, "fact", fact)->id;
    append_rows(*store, id, tail, Placement::Recent);
    star.fact = delete_rows(*store, id, std::vector<uint32_t>{0, 63, 64, 5000, 65'535, 65'536, 70'010});
    for (const storage::Column& column : star.fact->columns)
      add(storage::star_key(column.id), read_column(*star.fact, column.id));
    for (const storage::TablePtr& table : dimensions) join(table);
  }

  static Vector foreign_keys(Random& random, const Vector& keys, double strays) {
    std::vector<Value> values(fact_rows);
    for (Value& value : values) {
      value = keys.value(random.below(keys.size()));
      if (random.chance(strays))
        value = random.chance(0.5) ? Value::null(keys.type()) : random.value(keys.type(), 4000, 0);
    }
    return Vector::of(keys.type(), values);
  }

  void add(ColumnKey key, Vector values) {
    columns.push_back(make_column(key, values.type(), "c" + std::to_string(columns.size())));
    rows.rows = values.size();
    rows.columns.push_back(std::move(values));
  }

  void join(const storage::TablePtr& table) {
    const storage::Column& probe = *star.fact->find_column(table->name + "_key");
    const auto lookup = storage::Lookup::make(
        table->id, {{make_column(storage::star_key(probe.id), probe.type, ""), table->columns[0].id}});
    QueryContext context;
    ASSERT_TRUE(star.add_dimension(lookup, table, context));
    const Vector keys = read_column(*table, table->columns[0].id);
    std::map<Value, uint32_t> row_of_key;
    for (uint32_t row = 0; row < keys.size(); ++row) row_of_key[keys.value(row)] = row;
    const Vector foreign = read_column(*star.fact, probe.id);
    std::vector<uint32_t> found(foreign.size());
    for (size_t row = 0; row < found.size(); ++row)
      found[row] = row_of_key.try_emplace(foreign.value(row), no_row).first->second;
    for (const storage::Column& column : table->columns) {
      add(lookup.key_of(column.id), read_column(*table, column.id).gather_or_null(found));
    }
  }

  ExprPtr condition(Random& random, int depth) const {
    if (depth > 0 && random.chance(0.5)) {
      const Exprs terms{condition(random, depth - 1), condition(random, depth - 1)};
      return random.chance(0.2) ? make_not(make_and(terms)) : random.chance(0.6) ? make_and(terms) : make_or(terms);
    }
    const size_t position = random.below(columns.size());
    const ExprPtr& column = columns[position];
    const auto constant = [&] { return make_constant(rows.columns[position].value(random.below(rows.rows))); };
    if (random.chance(0.1)) return make_is_null(column);
    if (random.chance(0.1))
      return make_call("like", {make_cast(column, TypeId::Varchar), make_constant(Value::text("%1%"))});
    if (random.chance(0.75)) return make_compare(static_cast<Comparison>(random.below(8)), column, constant());
    Exprs list(random.pick({2, 5, 40}));
    for (ExprPtr& item : list) item = constant();
    return make_in_list(column, list);
  }

  Vector evaluate(const ExprPtr& expr, const Batch& on) const {
    return Evaluator(expr, star::column_keys_of(columns)).evaluate(on);
  }

  Batch passing(const ExprPtr& filter) const {
    std::vector<uint32_t> selected(rows.rows);
    selected.resize(Evaluator(filter, star::column_keys_of(columns)).select(rows, selected.data()));
    return rows.gather(selected);
  }

  star::Star star_where(const ExprPtr& filter) const {
    star::Star result = star;
    result.conditions = normalize_filter(filter);
    return result;
  }

  std::unique_ptr<storage::Store> store = storage::Store::temporary();
  star::Star star;
  Exprs columns;
  Batch rows;
};

const Sample& sample() {
  static const Sample instance;
  return instance;
}

std::vector<std::vector<Value>> sorted_rows(const Batch& batch) {
  std::vector<std::vector<Value>> rows(batch.rows);
  for (size_t row = 0; row < batch.rows; ++row) {
    for (const Vector& column : batch.columns) rows[row].push_back(column.value(row));
  }
  std::ranges::sort(
      rows, [](const auto& a, const auto& b) { return std::ranges::lexicographical_compare(a, b, std::less()); });
  return rows;
}

Batch scan(star::Star star, const Exprs& outputs) {
  planner::ScanNode node{{std::move(star)}};
  for (const ExprPtr& output : outputs) node.columns.push_back({node.columns.size(), output, ""});
  QueryContext context;
  return Execution(context).collect(*planner::make_physical(std::move(node)));
}

TEST(StarScan, YieldsThePassingRowsInOrder) {
  set_worker_count(3);
  uint64_t seed = 0;
  for_each_simd_target([&] {
    for (int round = 0; round < 60; ++round) {
      Random random(seed++);
      const ExprPtr filter = sample().condition(random, 3);
      SCOPED_TRACE(random.trace() + ": " + to_sql(*filter));
      const Exprs outputs{sample().columns[4], random.pick(sample().columns),
                          make_call("upper", {sample().columns[7]})};
      const Batch actual = scan(sample().star_where(filter), outputs);
      const Batch expected = sample().passing(filter);
      ASSERT_EQ(actual.rows, expected.rows);
      for (size_t i = 0; i < outputs.size(); ++i) {
        const Vector values = sample().evaluate(outputs[i], expected);
        for (size_t row = 0; row < actual.rows; row += 1 + actual.rows / 500) {
          ASSERT_TRUE(actual.columns[i].value(row) == values.value(row)) << "row " << row << " of column " << i;
        }
      }
    }
  });
}

TEST(StarScan, ReadsOnlyTheGivenRows) {
  auto only = std::make_shared<Bitset>(fact_rows);
  for (const size_t row : {63, 64, 65, 69'999}) only->set(row);
  star::Star star = sample().star;
  star.rows = {{0, 65'534, 65'538, nullptr}, {0, 64, 69'999, only}};
  const Vector values = scan(star, {sample().columns[4]}).columns[0];
  // A range leaves out deleted rows, and a bit set does not.
  EXPECT_EQ(std::vector(values.data<int64_t>(), values.data<int64_t>() + values.size()),
            (std::vector<int64_t>{65'034, 65'037, -436, -435}));
}

planner::AggregateNode random_aggregate(Random& random) {
  planner::AggregateNode node;
  ColumnKey key = 1000;
  for (size_t count = random.below(4); count > 0; --count) {
    const ExprPtr column = random.pick(sample().columns);
    node.groups.push_back({key++, random.chance(0.3) ? make_is_null(column) : column, ""});
  }
  node.aggregates.push_back({key++, make_aggregate("count", {})});
  for (const std::string_view name : {"count", "sum", "avg", "stddev", "min", "max"}) {
    const bool takes_any = name == "count" || name.starts_with('m');
    AggregateCall call =
        make_aggregate(name, {sample().columns[takes_any ? random.below(9) : random.pick({0, 3, 5, 6, 8})]});
    if (random.chance(0.2)) call.filter = sample().condition(random, 0);
    node.aggregates.push_back({key++, std::move(call)});
  }
  return node;
}

TEST(DenseAggregate, AgreesWithHashing) {
  set_worker_count(3);
  int dense = 0;
  constexpr int rounds = 120;
  for (int seed = 0; seed < rounds; ++seed) {
    Random random(seed);
    const ExprPtr filter = sample().condition(random, 2);
    SCOPED_TRACE(random.trace() + ": " + to_sql(*filter));
    QueryContext context;
    planner::PlanningContext planning{sample().store->snapshot(), context};
    Execution execution(context);
    const planner::AggregateNode aggregate = random_aggregate(random);
    planner::ScanNode rows{{sample().star_where(filter)}};
    const planner::PhysicalPlanPtr plan = aggregate_over_star(rows, aggregate, planning);
    if (!plan->as<planner::DenseAggregateNode>()) continue;
    ++dense;
    for (const ExprPtr& column : sample().columns) rows.columns.push_back({column->column, column, ""});
    const auto hashed = planner::make_physical(planner::HashAggregateNode{aggregate}, planner::make_physical(rows));
    ASSERT_TRUE(sorted_rows(execution.collect(*plan)) == sorted_rows(execution.collect(*hashed)));
  }
  EXPECT_GT(dense, rounds / 3);
}

}  // namespace
}  // namespace coppice::exec

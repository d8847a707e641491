#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "common/runtime/memory.h"
#include "expression/tree/build.h"
#include "tests/exec/plans.h"

namespace coppice::exec::testing_plans {
namespace {

using expression::make_aggregate;
using planner::AggregateNode;

PlanPtr aggregate_plan(const Input& input, const Exprs& groups, const std::vector<expression::AggregateCall>& calls) {
  AggregateNode node;
  for (const ExprPtr& group : groups) node.groups.push_back({new_column(group->type)->column, group});
  for (const auto& call : calls) node.aggregates.push_back({new_column(call.type)->column, call});
  return planner::make_plan(std::move(node), input.plan());
}

/// The rows for one grouping set, without the set's index.
Table simple_grouping(const AggregateNode& node, const std::vector<size_t>& set, const Input& input) {
  Batch keys{{}, input.rows.rows};
  Row no_key;
  for (size_t group = 0; group < node.groups.size(); ++group) {
    no_key.push_back(Value::null(node.groups[group].expr->type));
    const bool is_in_set = std::ranges::find(set, group) != set.end();
    keys.columns.push_back(is_in_set ? input.evaluate(node.groups[group].expr)
                                     : Vector::constant(no_key.back(), keys.rows));
  }
  std::map<Row, std::vector<uint32_t>> groups;
  if (set.empty()) groups[no_key];
  uint32_t position = 0;
  for (const Row& key : table_of(keys)) groups[key].push_back(position++);

  Table result;
  for (const auto& group : groups) result.push_back(group.first);
  for (const planner::AggregateOutput& output : node.aggregates) {
    const SimpleAggregate aggregate(output.call, input);
    auto row = result.begin();
    for (const auto& group : groups) row++->push_back(aggregate.over(group.second));
  }
  return result;
}

/// Random groups with awkward values, and random aggregates over tamer ones.
std::pair<Input, PlanPtr> random_aggregation(Random& random) {
  const auto rows = random.pick<size_t>({0, 1, 30, 500});
  std::vector<Vector> vectors;
  for (const Type type : key_types()) vectors.push_back(random.vector(type, rows, 40, random.pick({0.0, 0.3}), 0));
  for (size_t key = random.below(5); key > 0; --key) {
    vectors.push_back(random.vector(random.pick(key_types()), rows, 4, random.pick({0.0, 0.2}), 0.2));
  }
  Input input(vectors, random.pick<size_t>({7, 100, batch_rows}));
  Input measures = input;
  measures.columns.resize(key_types().size());
  std::vector<expression::AggregateCall> calls(1 + random.below(4));
  for (auto& call : calls) call = random_aggregate(random, measures);
  PlanPtr plan = aggregate_plan(input, {input.columns.begin() + key_types().size(), input.columns.end()}, calls);
  return {std::move(input), std::move(plan)};
}

TEST(Aggregate, AgreesWithSimpleGrouping) {
  for (int seed = 0; seed < 200; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const auto [input, plan] = random_aggregation(random);
    std::vector<size_t> all(plan->as<AggregateNode>()->groups.size());
    std::iota(all.begin(), all.end(), 0);
    expect_same_rows_in_any_order(run_in_parallel(*plan), simple_grouping(*plan->as<AggregateNode>(), all, input));
  }
}

TEST(Aggregate, GroupingSetsAgreeWithOneGroupingEach) {
  for (int seed = 0; seed < 80; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const auto [input, plan] = random_aggregation(random);
    auto& node = *plan->as<AggregateNode>();
    node.set_index = new_column(TypeId::BigInt);
    Table expected;
    for (int64_t index = 0; index < 4; ++index) {
      auto& set = node.grouping_sets.emplace_back();
      for (size_t group = node.groups.size(); group-- > 0;) {
        if (random.chance(0.6)) set.push_back(group);
      }
      for (Row& row : simple_grouping(node, set, input)) {
        row.insert(row.begin(), Value::bigint(index));
        expected.push_back(std::move(row));
      }
    }
    // The index goes first, so that no rounding decides the order.
    Table actual = run_in_parallel(*plan);
    for (Row& row : actual) std::rotate(row.begin(), row.end() - 1, row.end());
    expect_same_rows_in_any_order(actual, expected);
  }
}

TEST(Aggregate, PartitionsManyGroups) {
  constexpr size_t rows = 900'000;
  constexpr int64_t keys = 400'000;
  Random random(1);
  Vector key(TypeId::BigInt, rows);
  Vector amount(TypeId::BigInt, rows);
  std::vector<int64_t> sums(keys);
  std::vector<unsigned> amounts_seen(keys);
  for (size_t row = 0; row < rows; ++row) {
    const int64_t k = key.mutable_data<int64_t>()[row] = random.between(0, keys - 1);
    const int64_t a = amount.mutable_data<int64_t>()[row] = random.between(1, 4);
    sums[k] += a;
    amounts_seen[k] |= 1U << a;
  }
  const Input input({key, amount});
  auto distinct = make_aggregate("count", {input.columns[1]});
  distinct.distinct = true;
  const ExprPtr long_text = expression::make_call("||", {expression::make_constant(Value::text("some text ")),
                                                         expression::make_cast(input.columns[0], TypeId::Varchar)});
  const Batch result = collect(
      *aggregate_plan(input, {input.columns[0], long_text}, {make_aggregate("sum", {input.columns[1]}), distinct}));

  ASSERT_EQ(result.rows, keys - std::ranges::count(sums, 0));
  for (size_t row = 0; row < result.rows; ++row) {
    const int64_t k = result.columns[0].data<int64_t>()[row];
    ASSERT_EQ(result.columns[1].data<std::string_view>()[row], "some text " + std::to_string(k));
    ASSERT_TRUE(result.columns[2].data<Int128>()[row] == std::exchange(sums[k], 0));
    ASSERT_EQ(result.columns[3].data<int64_t>()[row], std::popcount(amounts_seen[k]));
  }
}

TEST(Aggregate, SumOverflowsOnlyWhereItsResultDoes) {
  const Type wide = Type::decimal(38, 0);
  const Value large = Value::of(wide, 9 * power_of_ten(37));
  const Value negative = Value::of(wide, -9 * power_of_ten(37));
  const auto sum_of = [&](const Row& values) {
    const Input input({Vector::of(wide, values)});
    return aggregate_plan(input, {}, {make_aggregate("sum", input.columns)});
  };
  expect_same_rows(run_in_parallel(*sum_of({large, large, large, negative, negative})), {{large}});
  EXPECT_EQ(failure_of(*sum_of({large, large})), "22003");
  EXPECT_EQ(failure_of(*sum_of({large, large, large, large})), "22003");
}

TEST(Aggregate, FilterKeepsRowsFromAnArgumentThatWouldFail) {
  const Input input({Vector::of(TypeId::BigInt, Row{Value::bigint(0), Value::bigint(2)})});
  const auto number = [](int64_t value) { return expression::make_constant(Value::bigint(value)); };
  auto call = make_aggregate("max", {expression::make_call("/", {number(10), input.columns[0]})});
  call.filter = make_compare(expression::Comparison::NotEqual, input.columns[0], number(0));
  expect_same_rows(run_in_parallel(*aggregate_plan(input, {}, {call})), {{Value::bigint(5)}});
}

TEST(Aggregate, RefusesAPercentileOutsideZeroToOne) {
  const Input input({Vector::constant(Value::real(1), 3)});
  const auto call = make_aggregate("percentile_cont", {input.columns[0], expression::make_constant(Value::real(1.5))});
  EXPECT_EQ(failure_of(*aggregate_plan(input, {}, {call})), "22003");
}

TEST(Aggregate, StopsAtTheMemoryLimitAndGivesItBack) {
  Vector keys(TypeId::BigInt, 2'000'000);
  std::iota(keys.mutable_data<int64_t>(), keys.mutable_data<int64_t>() + keys.size(), 0);
  const Input input({keys});
  const size_t before = memory_in_use();
  set_memory_limit(before + (size_t{24} << 20));
  const std::string failure = failure_of(*aggregate_plan(input, input.columns, {}));
  set_memory_limit(SIZE_MAX);
  EXPECT_EQ(failure, "53200");
  EXPECT_LT(memory_in_use(), before + (size_t{12} << 20));
}

}  // namespace
}  // namespace coppice::exec::testing_plans

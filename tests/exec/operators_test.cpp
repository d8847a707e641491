#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "common/runtime/error.h"
#include "common/text/value_text.h"
#include "common/types/interval.h"
#include "exec/execute.h"
#include "expression/tree/build.h"
#include "tests/exec/plans.h"

namespace coppice::exec::testing_plans {
namespace {

using expression::make_constant;
using expression::SortKey;
using planner::make_plan;
using planner::SetNode;
using planner::SortNode;

ExprPtr number(int64_t value) {
  return make_constant(Value::bigint(value));
}

Table numbers(std::initializer_list<int64_t> values) {
  Table table;
  for (const int64_t value : values) table.push_back({Value::bigint(value)});
  return table;
}

PlanPtr series(int64_t start, int64_t stop, int64_t step) {
  return make_plan(planner::SeriesNode{number(start), number(stop), number(step), new_column(TypeId::BigInt)});
}

/// Texts that share prefixes of every length, and differ in zero bytes and in bytes above 127.
Vector similar_texts(Random& random, size_t rows) {
  Row values(rows);
  for (Value& value : values) {
    std::string text(random.pick({0, 5, 13, 100}), 'p');
    for (size_t count = random.below(4); count > 0; --count) text += random.pick<std::string>({{'\0'}, "p", "é"});
    value = random.chance(0.05) ? Value::null(TypeId::Varchar) : Value::text(text);
  }
  return Vector::of(TypeId::Varchar, values);
}

TEST(Sort, WholeAndTopAgreeWithASimpleSort) {
  for (int seed = 0; seed < 100; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const auto rows = random.pick<size_t>({0, 1, 15, 300, 300, 3000});
    std::vector<Vector> vectors(1 + random.below(4));
    for (Vector& vector : vectors) {
      vector = random.chance(0.2) ? similar_texts(random, rows)
                                  : random.vector(random.pick(key_types()), rows, random.pick({3, 20'000}),
                                                  random.pick({0.0, 0.2}), random.pick({0.0, 0.1}));
    }
    if (random.chance(0.3)) {
      const Input last({vectors.back()});
      vectors.back() = vectors.back().gather(simple_order(last, {{last.columns[0], random.chance(0.5)}}));
    }
    const Input input(vectors, random.pick<size_t>({10, 200}));
    SortNode node;
    for (const ExprPtr& column : input.columns) node.keys.push_back({column, random.chance(0.5), random.chance(0.5)});
    Table expected = table_of(input.rows.gather(simple_order(input, node.keys)));
    expect_same_rows(table_of(collect(*make_plan(node, input.plan()))), expected);

    node.top = random.pick({0, 1, 10, 400});
    expected.resize(std::min(rows, *node.top));
    expect_same_rows(table_of(collect(*make_plan(node, input.plan()))), expected);
  }
}

TEST(Sort, OrdersManySkewedRows) {
  constexpr size_t rows = 400'000;
  Random random(1);
  std::vector<std::pair<int64_t, int64_t>> expected(rows);
  Vector first(TypeId::BigInt, rows);
  Vector second(TypeId::BigInt, rows);
  for (size_t row = 0; row < rows; ++row) {
    first.mutable_data<int64_t>()[row] =
        random.chance(0.5) ? 3 : random.between(INT64_MIN, INT64_MAX) >> random.below(64);
    second.mutable_data<int64_t>()[row] = random.between(-1'000'000, 1'000'000);
    expected[row] = {first.data<int64_t>()[row], -second.data<int64_t>()[row]};
  }
  std::sort(expected.begin(), expected.end());
  const Input input({first, second});
  const Batch sorted = collect(*make_plan(SortNode{{{input.columns[0]}, {input.columns[1], true}}}, input.plan()));
  ASSERT_EQ(sorted.rows, rows);
  for (size_t row = 0; row < rows; ++row) {
    ASSERT_EQ(std::pair(sorted.columns[0].data<int64_t>()[row], -sorted.columns[1].data<int64_t>()[row]),
              expected[row]);
  }
}

Table simple_set_operation(const SetNode& node, Table left, Table right) {
  for (Table* table : {&left, &right}) {
    std::sort(table->begin(), table->end());
    if (!node.all) table->erase(std::unique(table->begin(), table->end()), table->end());
  }
  Table result;
  const auto out = std::back_inserter(result);
  if (node.kind == SetNode::Kind::Union) std::merge(left.begin(), left.end(), right.begin(), right.end(), out);
  if (node.kind == SetNode::Kind::Intersect)
    std::set_intersection(left.begin(), left.end(), right.begin(), right.end(), out);
  if (node.kind == SetNode::Kind::Except)
    std::set_difference(left.begin(), left.end(), right.begin(), right.end(), out);
  return result;
}

TEST(SetOperation, AgreesWithSortedMultisets) {
  for (int seed = 0; seed < 100; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const Exprs columns{new_column(random.pick(key_types())), new_column(random.pick(key_types()))};
    const auto make_input = [&] {
      const auto rows = random.pick<size_t>({0, 10, 200});
      return Input({random.vector(columns[0]->type, rows, 4), random.vector(columns[1]->type, rows, 4)}, 32);
    };
    const Input left = make_input();
    const Input right = make_input();
    const auto kind = static_cast<SetNode::Kind>(random.below(3));
    const SetNode node{kind, kind == SetNode::Kind::Union || random.chance(0.5), columns};
    expect_same_rows_in_any_order(run_in_parallel(*make_plan(node, left.plan(), right.plan())),
                                  simple_set_operation(node, table_of(left.rows), table_of(right.rows)));
  }
}

TEST(SetOperation, TellsTextsOfEveryLengthApartByAnyByte) {
  Row texts;
  for (size_t size = 0; size < 20; ++size) {
    texts.push_back(Value::text(std::string(size, '\0')));
    for (size_t place = 0; place < size; ++place)
      texts.push_back(Value::text(std::string(size, '\0').replace(place, 1, "x")));
  }
  const Input left({Vector::of(TypeId::Varchar, texts)}, 1);
  const Input right({Vector::of(TypeId::Varchar, texts)});
  const SetNode node{SetNode::Kind::Intersect, false, {new_column(TypeId::Varchar)}};
  expect_same_rows_in_any_order(run_in_parallel(*make_plan(node, left.plan(), right.plan())), table_of(left.rows));
}

TEST(Streaming, FilterProjectAndLimitKeepTheOrderAndStopEarly) {
  PlanPtr plan = series(0, INT64_MAX, 1);
  const ExprPtr column = planner::output_columns(*plan)[0];
  const ExprPtr remainder = expression::make_call("%", {column, number(10'000)});
  plan = make_plan(planner::FilterNode{{make_compare(expression::Comparison::Equal, remainder, number(1))}},
                   std::move(plan));
  plan = make_plan(planner::ProjectNode{{{1 << 20, expression::make_call("-", {column})}}}, std::move(plan));
  plan = make_plan(planner::LimitNode{number(3), number(2)}, std::move(plan));
  expect_same_rows(run_in_parallel(*plan), numbers({-20'001, -30'001, -40'001}));
}

TEST(Streaming, LimitRefusesNegativeCountsAndIgnoresNull) {
  EXPECT_EQ(failure_of(*make_plan(planner::LimitNode{number(-1), nullptr}, series(1, 2, 1))), "2201W");
  EXPECT_EQ(failure_of(*make_plan(planner::LimitNode{nullptr, number(-1)}, series(1, 2, 1))), "2201X");
  const ExprPtr null = make_constant(Value::null(TypeId::BigInt));
  expect_same_rows(run_in_parallel(*make_plan(planner::LimitNode{null, null}, series(1, 2, 1))), numbers({1, 2}));
}

TEST(Streaming, ValuesYieldsItsRows) {
  const planner::ValuesNode node{{{number(4)}, {expression::make_call("+", {number(1), number(2)})}},
                                 {new_column(TypeId::BigInt)}};
  expect_same_rows(table_of(collect(*make_plan(node))), numbers({4, 3}));
}

TEST(Series, ReachesTheEndsOfBigint) {
  expect_same_rows(table_of(collect(*series(INT64_MIN, INT64_MAX, INT64_MAX))),
                   numbers({INT64_MIN, -1, INT64_MAX - 1}));
  expect_same_rows(table_of(collect(*series(5, 0, -2))), numbers({5, 3, 1}));
  EXPECT_EQ(collect(*series(5, 0, 1)).rows, 0);
  EXPECT_EQ(failure_of(*series(1, 2, 0)), "22023");
}

TEST(Series, AddsMonthsToTheValueBefore) {
  const auto day = [](int64_t days) { return Value::of(TypeId::Timestamp, days * microseconds_per_day); };
  const planner::SeriesNode node{make_constant(day(30)), make_constant(day(100)),
                                 make_constant(Value::of(TypeId::Interval, pack_interval({.months = 1}))),
                                 new_column(TypeId::Timestamp)};
  expect_same_rows(table_of(collect(*make_plan(node))), {{day(30)}, {day(58)}, {day(86)}});
}

TEST(Execution, StopsAJoinThatIsCancelledInMidBatch) {
  const Input left({Vector::constant(Value::bigint(1), batch_rows)});
  const Input right({Vector::constant(Value::bigint(1), 100'000)});
  QueryContext context;
  const auto plan = lowered(*make_plan(planner::JoinNode{}, left.plan(), right.plan()), context);
  Execution execution(context);
  const StreamPtr stream = execution.open(*plan);
  Generator<Batch> rows = stream->in_order();
  EXPECT_EQ(rows.next()->rows, batch_rows);
  context.cancel();
  EXPECT_THROW(rows.next(), Error);
}

TEST(Execution, ProfilesTheRowsOfEachNode) {
  QueryContext context;
  const auto plan = lowered(*make_plan(SortNode{{}, 3}, series(1, 50'000, 1)), context);
  planner::Profile profile;
  Execution(context, &profile).collect(*plan);
  EXPECT_EQ(profile[plan.get()].rows, 3);
  EXPECT_EQ(profile[plan->inputs[0].get()].rows, 50'000);
}

}  // namespace
}  // namespace coppice::exec::testing_plans

#include <gtest/gtest.h>

#include <algorithm>

#include "expression/tree/build.h"
#include "tests/exec/plans.h"

namespace coppice::exec::testing_plans {
namespace {

using expression::Comparison;
using expression::make_and;
using expression::make_constant;
using planner::JoinKind;
using planner::JoinNode;

Row followed_by(Row row, const Row& more) {
  row.insert(row.end(), more.begin(), more.end());
  return row;
}

Row nulls_for(const Input& input) {
  Row row;
  for (const ExprPtr& column : input.columns) row.push_back(Value::null(column->type));
  return row;
}

/// Every left row beside every right row.
Input all_pairs(const Input& left, const Input& right) {
  std::vector<uint32_t> lefts;
  std::vector<uint32_t> rights;
  for (size_t pair = 0; pair < left.rows.rows * right.rows.rows; ++pair) {
    lefts.push_back(pair / right.rows.rows);
    rights.push_back(pair % right.rows.rows);
  }
  Input pairs = left;
  pairs.rows = left.rows.gather(lefts);
  for (const Vector& column : right.rows.columns) pairs.rows.columns.push_back(column.gather(rights));
  pairs.columns.insert(pairs.columns.end(), right.columns.begin(), right.columns.end());
  return pairs;
}

/// A nested loop. It treats Single as Left.
Table simple_join(const JoinNode& node, const Input& left, const Input& right) {
  const Input pairs = all_pairs(left, right);
  const Vector matches = pairs.evaluate(make_and(node.conditions));
  const Vector tests = pairs.evaluate(node.test ? node.test : make_and({}));
  const auto kind_is = [&](std::initializer_list<JoinKind> kinds) { return std::ranges::count(kinds, node.kind) > 0; };
  const Table right_rows = table_of(right.rows);
  std::vector<bool> right_matched(right_rows.size());
  Table result;
  size_t pair = 0;
  for (const Row& row : table_of(left.rows)) {
    bool matched = false;
    Value mark = Value::boolean(false);
    for (size_t other = 0; other < right_rows.size(); ++other, ++pair) {
      if (!matches.value(pair).is_true()) continue;
      matched = right_matched[other] = true;
      if (tests.value(pair).is_true() || (tests.is_null(pair) && !mark.is_true())) mark = tests.value(pair);
      if (!kind_is({JoinKind::Semi, JoinKind::Anti, JoinKind::Mark}))
        result.push_back(followed_by(row, right_rows[other]));
    }
    if (node.kind == JoinKind::Mark) result.push_back(followed_by(row, {mark}));
    if (node.kind == (matched ? JoinKind::Semi : JoinKind::Anti)) result.push_back(row);
    if (!matched && kind_is({JoinKind::Left, JoinKind::Full, JoinKind::Single}))
      result.push_back(followed_by(row, nulls_for(right)));
  }
  for (size_t other = 0; other < right_rows.size() && kind_is({JoinKind::Right, JoinKind::Full}); ++other) {
    if (!right_matched[other]) result.push_back(followed_by(nulls_for(left), right_rows[other]));
  }
  return result;
}

/// Two inputs with the same types, and a join of them.
struct RandomJoin {
  RandomJoin(Random& random, JoinKind kind)
      : types{random.pick(key_types()), random.pick(key_types()), random.pick(key_types())},
        left(make_input(random)),
        right(make_input(random)),
        node{kind} {
    for (size_t count = random.below(4); count > 0; --count) node.conditions.push_back(make_condition(random));
    if (kind != JoinKind::Mark) return;
    node.mark = new_column(TypeId::Boolean);
    if (random.chance(0.8)) node.test = make_condition(random);
    if (random.chance(0.3)) node.test = make_and({make_condition(random), make_condition(random)});
  }

  Input make_input(Random& random) const {
    const auto rows = random.pick<size_t>({0, 1, 8, 60, 60});
    std::vector<Vector> vectors;
    vectors.reserve(types.size());
    for (const Type type : types) {
      vectors.push_back(
          random.vector(type, rows, random.pick({3, 30}), random.pick({0.0, 0.2}), random.pick({0.0, 0.1})));
    }
    return Input(vectors, random.pick<size_t>({7, batch_rows}));
  }

  ExprPtr make_condition(Random& random) const {
    if (random.chance(0.1)) return expression::make_or({make_condition(random), make_condition(random)});
    const size_t column = random.below(types.size());
    Exprs operands{left.columns[column], right.columns[column]};
    if (random.chance(0.15)) operands[random.below(2)] = make_constant(random.value(types[column], 3));
    if (random.chance(0.5)) std::swap(operands[0], operands[1]);
    const auto comparison = random.chance(0.4) ? Comparison::Equal : static_cast<Comparison>(random.below(8));
    return make_compare(comparison, operands[0], operands[1]);
  }

  /// Also expects that a Single join fails where it has more rows than its left input.
  void expect_simple_result(const planner::Plan& plan) const {
    const Table expected = simple_join(node, left, right);
    if (node.kind == JoinKind::Single && expected.size() > left.rows.rows) {
      EXPECT_EQ(failure_of(plan), "21000");
    } else if (node.kind >= JoinKind::Semi) {
      expect_same_rows(table_of(collect(plan)), expected);
    } else {
      expect_same_rows_in_any_order(run_in_parallel(plan), expected);
    }
  }

  std::vector<Type> types;
  Input left;
  Input right;
  JoinNode node;
};

TEST(Join, EveryKindAgreesWithANestedLoop) {
  for (int seed = 0; seed < 1200; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const RandomJoin join(random, seed % 4 == 0 ? JoinKind::Mark : static_cast<JoinKind>(random.below(8)));
    join.expect_simple_result(*planner::make_plan(join.node, join.left.plan(), join.right.plan()));
  }
}

TEST(Join, ApplyAgreesWithTheJoinThatItStandsFor) {
  for (int seed = 0; seed < 200; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const RandomJoin join(random, random.pick({JoinKind::Inner, JoinKind::Left, JoinKind::Mark, JoinKind::Single}));
    planner::ApplyNode apply{join.node, join.left.columns};
    planner::FilterNode filter{{make_and({})}};
    while (!apply.join.conditions.empty() && random.chance(0.8)) {
      filter.conditions.push_back(apply.join.conditions.back());
      apply.join.conditions.pop_back();
    }
    join.expect_simple_result(
        *planner::make_plan(apply, join.left.plan(), planner::make_plan(filter, join.right.plan())));
  }
}

TEST(Join, FindsEveryMatchAmongManyRows) {
  constexpr size_t rows = 200'000;
  for (const int64_t spacing : {1, 1'000'003}) {
    Random random(spacing);
    std::vector<int64_t> counts[2];
    const auto make_input = [&](std::vector<int64_t>& count) {
      count.resize(rows);
      Vector keys(TypeId::BigInt, rows);
      for (size_t row = 0; row < rows; ++row) {
        const size_t key = random.chance(0.001) ? 7 : random.below(rows);
        ++count[key];
        keys.mutable_data<int64_t>()[row] = (static_cast<int64_t>(key) - 1000) * spacing;
      }
      return Input({keys, keys});
    };
    const Input left = make_input(counts[0]);
    const Input right = make_input(counts[1]);
    const JoinNode node{JoinKind::Inner, {make_compare(Comparison::Equal, left.columns[0], right.columns[0])}};
    const Batch joined = collect(*planner::make_plan(node, left.plan(), right.plan()));

    const auto* keys = joined.columns[0].data<int64_t>();
    EXPECT_TRUE(std::equal(keys, keys + joined.rows, joined.columns[3].data<int64_t>()));
    std::vector<int64_t> missing(rows);
    for (size_t key = 0; key < rows; ++key) missing[key] = counts[0][key] * counts[1][key];
    for (size_t row = 0; row < joined.rows; ++row) --missing[keys[row] / spacing + 1000];
    EXPECT_EQ(std::ranges::count(missing, 0), rows);
  }
}

TEST(Join, KeepsRowsFromAKeyThatWouldFail) {
  const Input left({Vector::of(TypeId::BigInt, Row{Value::bigint(0), Value::bigint(2)})});
  const Input right({Vector::constant(Value::bigint(5), 1)});
  const ExprPtr quotient = expression::make_call("/", {make_constant(Value::bigint(10)), left.columns[0]});
  const JoinNode node{JoinKind::Semi,
                      {make_compare(Comparison::NotEqual, left.columns[0], make_constant(Value::bigint(0))),
                       make_compare(Comparison::Equal, quotient, right.columns[0])}};
  expect_same_rows(run_in_parallel(*planner::make_plan(node, left.plan(), right.plan())), {{Value::bigint(2)}});
}

}  // namespace
}  // namespace coppice::exec::testing_plans

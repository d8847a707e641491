#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "expression/tree/build.h"
#include "tests/exec/plans.h"

namespace coppice::exec::testing_plans {
namespace {

using expression::make_constant;
using expression::SortKey;
using planner::FrameBound;
using planner::WindowCall;
using planner::WindowNode;
using Bound = FrameBound::Kind;
using Kind = WindowCall::Kind;
using Unit = WindowCall::Unit;

constexpr int64_t far_off = 1'000'000;

ExprPtr number(int64_t value) {
  return make_constant(Value::bigint(value));
}

/// One partition's rows, and for each the number of its peer group and its integer sort key.
struct Partition {
  std::vector<uint32_t> rows;
  std::vector<int64_t> groups;
  std::vector<int64_t> keys;  ///< ascending, with NULLs far off
};

std::vector<Partition> simple_partitions(const WindowNode& node, const Input& input) {
  std::vector<SortKey> keys{{node.partition[0]}, node.order[0]};
  const Vector partition_keys = input.evaluate(node.partition[0]);
  const Vector sort_keys = input.evaluate(node.order[0].expr);
  std::vector<Partition> partitions;
  for (const uint32_t row : simple_order(input, keys)) {
    if (partitions.empty() || partition_keys.value(row) != partition_keys.value(partitions.back().rows[0])) {
      partitions.emplace_back();
    }
    Partition& partition = partitions.back();
    int64_t key = node.order[0].nulls_first ? -far_off : far_off;
    if (!sort_keys.is_null(row)) key = sort_keys.data<int64_t>()[row] * (node.order[0].descending ? -1 : 1);
    partition.groups.push_back(partition.rows.empty() ? 0 : partition.groups.back() + (key != partition.keys.back()));
    partition.keys.push_back(key);
    partition.rows.push_back(row);
  }
  return partitions;
}

std::vector<uint32_t> simple_frame(const WindowCall& call, const Partition& partition, int64_t current) {
  const bool has_null_range = call.unit == Unit::Range && std::abs(partition.keys[current]) == far_off;
  const auto reach = [&](const FrameBound& bound) -> int64_t {
    if (bound.kind == Bound::CurrentRow || (bound.offset && has_null_range)) return 0;
    return (bound.offset ? bound.offset->value.as<int64_t>() : INT32_MAX) * (bound.kind < Bound::CurrentRow ? -1 : 1);
  };
  const std::vector<int64_t>& measure = call.unit == Unit::Range ? partition.keys : partition.groups;
  std::vector<uint32_t> frame;
  for (int64_t other = 0; other < std::ssize(partition.rows); ++other) {
    const int64_t distance = call.unit == Unit::Rows ? other - current : measure[other] - measure[current];
    if (distance >= reach(call.start) && distance <= reach(call.end)) frame.push_back(partition.rows[other]);
  }
  return frame;
}

int64_t simple_tile(int64_t buckets, int64_t rows, int64_t current) {
  std::vector<int64_t> tiles(rows);
  for (int64_t row = 0; row < rows; ++row) tiles[row] = row % buckets + 1;
  std::ranges::sort(tiles);
  return tiles[current];
}

Value simple_call(const WindowCall& call, const Table& arguments, const Partition& partition, int64_t current) {
  const auto [first_peer, last_peer] = std::ranges::equal_range(partition.groups, partition.groups[current]);
  const auto rows = std::ssize(partition.rows);
  const Row& own = arguments[partition.rows[current]];
  switch (call.kind) {
    case Kind::RowNumber:
      return Value::bigint(current + 1);
    case Kind::Rank:
      return Value::bigint(first_peer - partition.groups.begin() + 1);
    case Kind::DenseRank:
      return Value::bigint(partition.groups[current] + 1);
    case Kind::PercentRank:
      return Value::real(rows == 1 ? 0 : static_cast<double>(first_peer - partition.groups.begin()) / (rows - 1));
    case Kind::CumeDist:
      return Value::real(static_cast<double>(last_peer - partition.groups.begin()) / rows);
    case Kind::Ntile:
      return Value::bigint(simple_tile(own[0].as<int64_t>(), rows, current));
    case Kind::Lag:
    case Kind::Lead: {
      if (own[1].is_null()) return Value::null(call.type);
      const int64_t other = current + own[1].as<int64_t>() * (call.kind == Kind::Lag ? -1 : 1);
      return other >= 0 && other < rows ? arguments[partition.rows[other]][0] : own[2];
    }
    default: {
      std::vector<uint32_t> frame = simple_frame(call, partition, current);
      if (call.kind == Kind::LastValue) std::ranges::reverse(frame);
      const size_t position = call.kind == Kind::NthValue ? own[1].as<size_t>() - 1 : 0;
      return position < frame.size() ? arguments[frame[position]][0] : Value::null(call.type);
    }
  }
}

Table simple_window(const WindowNode& node, const Input& input) {
  const WindowCall& call = node.calls[0];
  Batch argument_values{{}, input.rows.rows};
  for (const ExprPtr& argument : call.arguments) argument_values.columns.push_back(input.evaluate(argument));
  const Table arguments = table_of(argument_values);
  const Table rows = table_of(input.rows);
  const SimpleAggregate aggregate(call.aggregate, input);
  Table result;
  for (const Partition& partition : simple_partitions(node, input)) {
    for (int64_t current = 0; current < std::ssize(partition.rows); ++current) {
      result.emplace_back(rows[partition.rows[current]])
          .push_back(call.kind == Kind::Aggregate ? aggregate.over(simple_frame(call, partition, current))
                                                  : simple_call(call, arguments, partition, current));
    }
  }
  return result;
}

FrameBound random_bound(Random& random, Bound unbounded) {
  const Bound kind = random.pick({unbounded, Bound::Preceding, Bound::CurrentRow, Bound::Following});
  return {kind, kind == Bound::Preceding || kind == Bound::Following ? number(random.pick({0, 1, 3, 12})) : nullptr};
}

WindowCall random_call(Random& random, const Input& input) {
  WindowCall call{new_column(TypeId::Null)->column,
                  random.chance(0.5) ? Kind::Aggregate : static_cast<Kind>(random.below(11)), TypeId::BigInt};
  const ExprPtr& value = random.pick(input.columns);
  if (call.kind == Kind::PercentRank || call.kind == Kind::CumeDist) call.type = TypeId::Double;
  if (call.kind == Kind::Ntile) call.arguments = {number(random.pick({1, 4, 500}))};
  if (call.kind >= Kind::Lag && call.kind <= Kind::NthValue) {
    call.type = value->type;
    call.arguments = {value};
  }
  if (call.kind == Kind::NthValue) call.arguments.push_back(number(random.between(1, 4)));
  if (call.kind == Kind::Lag || call.kind == Kind::Lead) {
    call.arguments.push_back(random.chance(0.5) ? number(1) : expression::make_cast(input.columns[1], TypeId::BigInt));
    call.arguments.push_back(random.chance(0.5) ? value : make_constant(Value::null(value->type)));
  }
  if (call.kind == Kind::Aggregate) {
    call.aggregate = random_aggregate(random, input);
    call.type = call.aggregate.type;
  }
  call.unit = random.pick({Unit::Rows, Unit::Range, Unit::Groups});
  call.start = random_bound(random, Bound::UnboundedPreceding);
  call.end = random_bound(random, Bound::UnboundedFollowing);
  return call;
}

TEST(Window, AgreesWithReadingEachFrame) {
  for (int seed = 0; seed < 600; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const auto rows = random.pick<size_t>({0, 1, 20, 70, 70});
    std::vector<Vector> vectors;
    for (const Type type : key_types()) {
      vectors.push_back(random.vector(type, rows, random.pick({2, 30}), random.pick({0.0, 0.2}), 0));
    }
    const Input input(vectors, 16);
    const WindowNode node{{random.chance(0.3) ? number(1) : random.pick(input.columns)},
                          {{input.columns[random.between(1, 3)], random.chance(0.5), random.chance(0.5)}},
                          {random_call(random, input)}};
    expect_same_rows(table_of(collect(*planner::make_plan(node, input.plan()))), simple_window(node, input));
  }
}

TEST(Window, LongFramesAgreeWithRunningTotals) {
  constexpr int64_t rows = 300'000;
  Random random(1);
  Vector values(TypeId::BigInt, rows);
  Vector positions(TypeId::BigInt, rows);
  std::iota(positions.mutable_data<int64_t>(), positions.mutable_data<int64_t>() + rows, 0);
  std::vector<int64_t> totals{0};
  for (int64_t row = 0; row < rows; ++row) {
    totals.push_back(totals.back() + (values.mutable_data<int64_t>()[row] = random.between(-1000, 1000)));
  }
  const Input input({positions, values});
  const std::pair<int64_t, int64_t> reaches[] = {{5, 0}, {700, 3000}, {200'000, 1}, {INT64_MAX, INT64_MAX}};
  for (const auto& [before, after] : reaches) {
    const WindowCall call{new_column(TypeId::HugeInt)->column,
                          Kind::Aggregate,
                          TypeId::HugeInt,
                          {},
                          expression::make_aggregate("sum", {input.columns[1]}),
                          after % 2 == 0 ? Unit::Rows : Unit::Range,
                          {Bound::Preceding, number(before)},
                          {Bound::Following, number(after)}};
    const Batch result = collect(*planner::make_plan(WindowNode{{}, {{input.columns[0]}}, {call}}, input.plan()));
    ASSERT_EQ(result.rows, rows);
    for (int64_t row = 0; row < rows; ++row) {
      const int64_t expected = totals[row + 1 + std::min(after, rows - row - 1)] - totals[row - std::min(before, row)];
      ASSERT_TRUE(result.columns[2].data<Int128>()[row] == expected) << "row " << row << ", " << before << " preceding";
    }
  }
}

TEST(Window, RefusesBadOffsetsAndBuckets) {
  const Input input({Vector::constant(Value::bigint(1), 3)});
  const auto failure = [&](Kind kind, const ExprPtr& argument, const ExprPtr& offset) {
    const WindowCall call{1 << 20, kind, TypeId::BigInt, {argument}, {}, Unit::Rows, {Bound::Preceding, offset}};
    return failure_of(*planner::make_plan(WindowNode{{}, {}, {call}}, input.plan()));
  };
  EXPECT_EQ(failure(Kind::FirstValue, number(1), number(-1)), "22013");
  EXPECT_EQ(failure(Kind::FirstValue, number(1), make_constant(Value::null(TypeId::BigInt))), "22004");
  EXPECT_EQ(failure(Kind::Ntile, number(0), number(1)), "22014");
}

}  // namespace
}  // namespace coppice::exec::testing_plans

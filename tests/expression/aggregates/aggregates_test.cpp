// The promise of Accumulator, for every registered function: the bits of a result do not depend on the way to it.
#include <gtest/gtest.h>

#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>

#include "common/runtime/error.h"
#include "common/text/value_text.h"
#include "common/vectors/buffer.h"
#include "expression/aggregates/accumulator.h"
#include "expression/aggregates/exact_sum.h"
#include "expression/evaluation/evaluator.h"
#include "expression/tree/build.h"
#include "tests/support/random.h"

namespace coppice::expression {
namespace {

using testing_support::Random;

/// A double with a full mantissa, within `orders` binary orders of magnitude of 1.
double random_double(Random& random, int orders) {
  return std::ldexp(random.fraction() - 0.5, static_cast<int>(random.between(-orders, orders)));
}

Vector random_values(Random& random, Type type, size_t rows) {
  if (type == TypeId::Numeric) return cast_vector(random_values(random, Type::decimal(12, 2), rows), type);
  Vector values = random.vector(type, rows, 1000, 0.1, random.pick({0.0, 0.0, 0.02}));
  if (type != TypeId::Double) return values;
  const int orders = random.pick({3, 60, 500});
  for (double& value : std::span(values.mutable_data<double>(), rows)) {
    if (std::isfinite(value) && value != 0) value = random_double(random, orders);
  }
  return values;
}

/// `call` for each of `count` groups.
Vector accumulate(const AggregateCall& call, const std::vector<Vector>& inputs, Rows groups, size_t count) {
  const QueryContext context;
  const auto accumulator = make_accumulator(call, context);
  accumulator->grow(count);
  accumulator->add(groups, inputs);
  return accumulator->finish(0, count);
}

Vector over_rows(const AggregateCall& call, const Vector& values, Rows groups, size_t count) {
  std::vector<Vector> inputs;
  const ColumnKey layout[] = {1};
  for (const ExprPtr& input : accumulator_inputs(call))
    inputs.push_back(Evaluator(input, layout).evaluate({{values}, values.size()}));
  return accumulate(call, inputs, groups, count);
}

std::string over_all_rows(const AggregateCall& call, const Vector& values) {
  return to_text(over_rows(call, values, Buffer<uint32_t>(values.size(), 0), 1).value(0));
}

std::string over_states(const AggregateCall& call, const std::vector<Vector>& states) {
  Exprs columns;
  for (const Vector& state : states) columns.push_back(make_column(columns.size(), state.type(), ""));
  return to_text(accumulate(merge_states(call, columns), states, Buffer<uint32_t>(states[0].size(), 0), 1).value(0));
}

/// Calls `test` with each function of one argument, on each type that it takes.
void for_each_call(const std::function<void(const AggregateCall&, const Vector& values, Random&)>& test) {
  uint64_t seed = 0;
  for (const std::string_view name : aggregate_names()) {
    for (const Type type : {Type(TypeId::Boolean), Type(TypeId::BigInt), Type(TypeId::HugeInt), Type::decimal(12, 2),
                            Type(TypeId::Numeric), Type(TypeId::Double), Type(TypeId::Varchar)}) {
      Exprs arguments{make_column(1, type, "x")};
      if (!aggregate_named(name)->bind || !aggregate_named(name)->bind(arguments)) continue;
      const AggregateCall call = make_aggregate(name, {make_column(1, type, "x")});
      for (int round = 0; round < 12 && !depends_on_input_order(call); ++round) {
        Random random(seed++);
        SCOPED_TRACE(random.trace() + ": " + to_sql(call) + " of " + type.name());
        test(call, random_values(random, type, random.pick({1, 9, 300})), random);
      }
    }
  }
}

Buffer<uint32_t> random_groups(Random& random, size_t rows, size_t groups) {
  Buffer<uint32_t> numbers(rows);
  for (uint32_t& number : numbers) number = random.below(groups);
  return numbers;
}

TEST(Aggregates, DoNotDependOnHowTheRowsAreOrderedOrSplit) {
  for_each_call([](const AggregateCall& call, const Vector& values, Random& random) {
    const QueryContext context;
    const ColumnKey layout[] = {1};
    const Vector input = Evaluator(accumulator_inputs(call)[0], layout).evaluate({{values}, values.size()});
    Buffer<uint32_t> order = consecutive_rows(0, values.size());
    for (size_t i = 1; i < order.size(); ++i) std::swap(order[i], order[random.below(i + 1)]);
    const auto parts = make_accumulator(call, context);
    parts->grow(7);
    parts->add(random_groups(random, values.size(), 7), std::vector{input.gather(order)});
    const auto whole = make_accumulator(call, context);
    whole->grow(1);
    whole->merge(Buffer<uint32_t>(7, 0), *parts, consecutive_rows(0, 7));
    EXPECT_EQ(to_text(whole->finish(0, 1).value(0)), over_all_rows(call, values));
  });
}

TEST(Aggregates, AreFinishedFromTheirStates) {
  int tried = 0;
  for_each_call([&](const AggregateCall& call, const Vector& values, Random& random) {
    const Buffer<uint32_t> cells = random_groups(random, values.size(), 20);
    std::vector<Vector> states;
    for (const AggregateCall& state : states_of(call)) states.push_back(over_rows(state, values, cells, 20));
    if (states.empty()) return;
    ++tried;
    EXPECT_EQ(over_states(call, states), over_all_rows(call, values));
  });
  EXPECT_GT(tried, 400);
}

TEST(Aggregates, ForgetRemovedRowsWithoutATrace) {
  int tried = 0;
  for_each_call([&](const AggregateCall& call, const Vector& values, Random& random) {
    const Vector removed = random_values(random, values.type(), 50);
    const Vector all = concatenate(values.type(), std::vector{removed, values});
    std::vector<Vector> states;
    for (AggregateCall state : states_of(call)) {
      if (!state.function->as_state->subtracts) return;
      const Vector added = over_rows(state, all, random_groups(random, all.size(), 3), 3);
      state.mode = AggregateMode::RemovedRows;
      states.push_back(
          concatenate(state.type, std::vector{added, over_rows(state, removed, random_groups(random, 50, 3), 3)}));
    }
    // Only the count tells a sum of no rows from a sum of zero.
    const std::string expected = over_all_rows(call, values);
    if (states.empty() || expected == "NULL") return;
    ++tried;
    EXPECT_EQ(over_states(call, states), expected);
  });
  EXPECT_GT(tried, 200);
}

TEST(Aggregates, GiveTheStateOfARepeatedValueWithoutItsRows) {
  for_each_call([](const AggregateCall& call, const Vector& values, Random& /*random*/) {
    const Value value = values.value(0);
    for (const AggregateCall& state : states_of(call)) {
      const auto repeated = state.function->as_state->of_repeated_value;
      if (!repeated || state.arguments[0]->type != value.type()) continue;
      EXPECT_TRUE(evaluate_constant(repeated(make_constant(value), make_constant(Value::bigint(5)))) ==
                  over_rows(state, Vector::constant(value, 5), Buffer<uint32_t>(5, 0), 1).value(0));
    }
  });
}

TEST(Aggregates, VarianceLosesNoDigitsToALargeMean) {
  const auto variance = [](Type type, const std::vector<Value>& values) {
    return over_all_rows(make_aggregate("var_samp", {make_column(1, type, "x")}), Vector::of(type, values));
  };
  constexpr int64_t large = 1'700'000'000'000'000'000;
  EXPECT_EQ(variance(TypeId::BigInt, {Value::bigint(large + 1), Value::bigint(large + 2), Value::bigint(large + 6)}),
            "7");
  EXPECT_EQ(variance(TypeId::Double, {Value::real(1e15 + 0.5), Value::real(1e15 + 1.5), Value::real(1e15 + 5.5)}), "7");
  EXPECT_EQ(variance(TypeId::Double, {Value::real(0.1), Value::real(0.1), Value::real(0.1)}), "0");
}

TEST(ExactSum, IsNearerToTheTrueSumThanEitherNeighbour) {
  using boost::multiprecision::cpp_int;
  const auto in_least_units = [](double value) -> cpp_int {
    int exponent = 0;
    const auto mantissa = static_cast<int64_t>(std::ldexp(std::frexp(value, &exponent), 53));
    return cpp_int(mantissa) * (cpp_int(1) << (exponent + 1100));
  };
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const int orders = random.pick({0, 10, 70, 1000});
    const int shift = orders < 20 ? random.pick({0, -1050}) : 0;
    ExactSum sum;
    cpp_int truth = 0;
    for (int terms = random.pick({2, 40, 3000}); terms > 0; --terms) {
      const double value = std::ldexp(random_double(random, orders), shift);
      sum.add(value);
      truth += in_least_units(value);
    }
    const double rounded = sum.divided_by(1);
    const auto error = [&](double value) -> cpp_int { return abs(in_least_units(value) - truth); };
    ASSERT_TRUE(error(rounded) <= error(std::nextafter(rounded, INFINITY)) &&
                error(rounded) <= error(std::nextafter(rounded, -INFINITY)))
        << random.trace();
  }
}

TEST(ExactSum, OutgrowsItsWindow) {
  ExactSum sum;
  sum.add(1.0);
  for (int i = 0; i < 100'000; ++i) sum.add(0x1.fffffffffffffp17);
  for (int i = 0; i < 100'000; ++i) sum.add(-0x1.fffffffffffffp17);
  EXPECT_EQ(sum.divided_by(1), 1);
  sum.add(-1.0);
  EXPECT_EQ(sum.serialize(), "");
}

TEST(ExactSum, RefusesDamagedBytes) {
  for (const std::string_view bytes : {"\xff\xff\xff\x7f\x01", "\x01\x02", "\x80"})
    EXPECT_THROW(ExactSum().merge_serialized(bytes), Error);
}

}  // namespace
}  // namespace coppice::expression

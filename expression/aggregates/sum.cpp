// sum and avg. Neither rounds anything before its last step.
#include "common/runtime/error.h"
#include "expression/aggregates/exact_state.h"
#include "expression/functions/math/numeric_operand.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"
#include "expression/tree/numbers.h"

namespace coppice::expression {
namespace {

/// Spares each group eight bytes of padding.
using PackedInt128 [[gnu::aligned(8)]] = Int128;

/// The rows behind one row of states. A sum has no stored count, and only needs to know that there are some.
int64_t stored_count(std::span<const Vector> states, size_t row) {
  return states.size() > 1 ? states[1].data<int64_t>()[row] : 1;
}

/// Turns a total of integers or decimals into the call's result.
struct ExactResult {
  ExactResult(const AggregateCall& call, bool is_average)
      : type(call.type),
        scale(call.arguments[0]->type.scale),
        averages(is_average),
        negates(call.mode == AggregateMode::RemovedRows),
        range(range_of(is_exact(type) ? type : TypeId::HugeInt)) {}

  /// The true sum is `sum + wraps * 2^128`.
  void append(Int128 sum, int64_t wraps, int64_t count, VectorBuilder& out) const {
    if (count == 0) return out.append_null();
    if (type.id == TypeId::Numeric) {
      const Numeric wrap = Numeric(Int128{1} << 64, 0) * Numeric(Int128{1} << 64, scale);
      const Numeric total = wraps == 0 ? Numeric(sum, scale) : Numeric(sum, scale) + Numeric(wraps, 0) * wrap;
      return out.append<std::string_view>(decimal_quotient(total, {count, 0}, scale).encoded());
    }
    if (type.id == TypeId::Double) {
      double total = exact_to_double(sum, scale);
      if (wraps != 0) total += static_cast<double>(wraps) * 0x1p128 * exact_to_double(1, scale);
      return out.append(averages ? total / static_cast<double>(count) : total);
    }
    if (wraps != 0 || !range.contains(sum) || (negates && __builtin_sub_overflow(0, sum, &sum)))
      throw_out_of_range(type);
    out.append(sum);
  }

  Type type;
  int scale;
  bool averages;
  bool negates;
  ExactRange range;
};

/// For 64-bit values, of which no number of rows can overflow 128 bits.
struct NarrowSum {
  using Input = int64_t;
  struct State {
    PackedInt128 sum = 0;
    int64_t count = 0;
  };

  static void add(State& state, int64_t value) { merge(state, {value, 1}); }
  static void merge(State& state, const State& other) { state = {state.sum + other.sum, state.count + other.count}; }
  void finish(const State& state, VectorBuilder& out) const { result.append(state.sum, 0, state.count, out); }

  ExactResult result;
};

/// Counts how often the sum wraps, so that whether it overflows does not depend on the order of the rows.
struct WideSum {
  using Input = Int128;
  struct State {
    Int128 sum = 0;
    int64_t wraps = 0;
    int64_t count = 0;
  };

  static void add(State& state, Int128 value) { merge(state, {value, 0, 1}); }
  static void add_stored(State& state, std::span<const Vector> states, size_t row) {
    merge(state, {states[0].data<Int128>()[row], 0, stored_count(states, row)});
  }
  static void merge(State& state, State other) {
    if (__builtin_add_overflow(state.sum, other.sum, &state.sum)) state.wraps += other.sum < 0 ? -1 : 1;
    state.wraps += other.wraps;
    state.count += other.count;
  }
  void finish(const State& state, VectorBuilder& out) const { result.append(state.sum, state.wraps, state.count, out); }

  ExactResult result;
};

struct DoubleSum {
  using Input = double;
  struct State {
    ExactSum sum;
    int64_t count = 0;
  };

  static void add(State& state, double value) {
    state.sum.add(value);
    ++state.count;
  }
  static void add_stored(State& state, std::span<const Vector> states, size_t row) {
    state.sum.merge_serialized(states[0].data<std::string_view>()[row]);
    state.count += stored_count(states, row);
  }
  static void merge(State& state, const State& other) {
    state.sum.merge(other.sum);
    state.count += other.count;
  }
  void finish(const State& state, VectorBuilder& out) const {
    state.count == 0 ? out.append_null()
                     : out.append(state.sum.divided_by(averages ? static_cast<double>(state.count) : 1));
  }

  bool averages;
};

struct NumericSum {
  using Input = std::string_view;
  struct State {
    Numeric sum;
    int64_t count = 0;
  };

  static void add(State& state, std::string_view value) { merge(state, {Numeric::decode(value), 1}); }
  static void add_stored(State& state, std::span<const Vector> states, size_t row) {
    merge(state, {numeric_at(states[0], row), stored_count(states, row)});
  }
  static void merge(State& state, const State& other) { state = {state.sum + other.sum, state.count + other.count}; }
  void finish(const State& state, VectorBuilder& out) const {
    if (state.count == 0) return out.append_null();
    // The scale of a sum depends on terms that may since have been removed, and must not affect the quotient.
    const Numeric sum = Numeric::decode(state.sum.encoded());
    if (!averages) return out.append<std::string_view>((negates ? -sum : sum).encoded());
    // Terms with more places than the type promises can add up to a number that ends in zeros. Dividing brings those
    // back.
    const int least_places =
        sum.scale() > places ? sum.scale() + static_cast<int>(std::to_string(state.count).size()) : places;
    out.append<std::string_view>(decimal_quotient(sum, {state.count, 0}, least_places).encoded());
  }

  bool averages;
  bool negates;
  int places;
};

std::optional<Type> bind_sum(Exprs& arguments) {
  if (arguments.size() != 1) return std::nullopt;
  if (is_adaptable(*arguments[0]))
    convert_arguments(arguments, {arguments[0]->untyped ? TypeId::Double : TypeId::BigInt});
  const Type type = arguments[0]->type;
  if (type.is_integer()) {
    const TypeId summed = type.id_in_postgres();
    return Type(TypeId::HugeInt)
        .known_to_postgres_as(summed <= TypeId::Integer   ? TypeId::BigInt
                              : summed == TypeId::HugeInt ? summed
                                                          : TypeId::Decimal);
  }
  if (type.id == TypeId::Decimal) return Type::decimal(max_decimal_digits, type.scale);
  if (type.id == TypeId::Interval) {
    throw Error(sqlstate::feature_not_supported,
                "a sum or average of intervals is not supported with DISTINCT or in a cube; aggregate extract(epoch "
                "FROM ...) instead");
  }
  return type.is_numeric() ? std::optional(type) : std::nullopt;
}

std::optional<Type> bind_average(Exprs& arguments) {
  const auto sum = bind_sum(arguments);
  if (!sum || sum->id == TypeId::Double) return sum;
  return sum->is_integer() ? Type(TypeId::Double).known_to_postgres_as(TypeId::Decimal)
                           : quotient_type(*sum, TypeId::BigInt);
}

std::optional<Type> bind_exact_sum(Exprs& arguments) {
  return convert_arguments(arguments, {TypeId::Double}) ? std::optional<Type>(TypeId::Varchar) : std::nullopt;
}

template <bool averages>
std::unique_ptr<Accumulator> make_sum(const AggregateCall& call, const QueryContext& /*context*/) {
  if (const Type type = call.arguments[0]->type; type.id == TypeId::Numeric) {
    return make_fold(call, NumericSum{averages, call.mode == AggregateMode::RemovedRows, quotient_places(type)});
  }
  const Physical input = call.arguments[0]->type.physical();
  if (input == Physical::Int64) return make_fold(call, NarrowSum{{call, averages}});
  if (input == Physical::Int128) return make_fold(call, WideSum{{call, averages}});
  return make_fold(call, DoubleSum{averages});
}

AggregateCall sum_state(const ExprPtr& argument) {
  if (argument->type != TypeId::Double) return make_aggregate("sum", {argument});
  // Integers that a double holds exactly have the same sum either way, and theirs is smaller to store.
  const ExprPtr& input = argument->kind == ExprKind::Cast ? argument->children[0] : argument;
  const bool is_exact_integer = input->type.is_integer() && largest_magnitude(*input) <= 0x1p53;
  return is_exact_integer ? make_aggregate("sum", {input}) : make_aggregate("exact_sum", {argument});
}

ExprPtr sum_repeated(const ExprPtr& value, const ExprPtr& count) {
  const Type type = make_aggregate("sum", {value}).type;
  return make_cast(make_call("*", {make_cast(value, type), count}), type);
}

}  // namespace

AggregateFunctions sum_aggregates() {
  const auto average_states = [](const Exprs& arguments) {
    const AggregateCall sum = sum_state(arguments[0]);
    return std::vector{sum, make_aggregate("count", sum.arguments)};
  };
  return {{.name = "sum",
           .bind = bind_sum,
           .make = make_sum<false>,
           .states = [](const Exprs& arguments) { return std::vector{sum_state(arguments[0])}; },
           .as_state = {{.subtracts = true, .commutes_with_casts = true, .of_repeated_value = sum_repeated}}},
          {.name = "avg", .bind = bind_average, .make = make_sum<true>, .states = average_states},
          ExactState<ExactSum>::function("exact_sum", bind_exact_sum, 12)};
}

}  // namespace coppice::expression

// Variances and standard deviations. The sum and the sum of squares are exact, so the textbook formula loses no digits
// to a large mean.
#include <cmath>

#include "expression/aggregates/exact_state.h"
#include "expression/tree/numbers.h"

namespace coppice::expression {
namespace {

/// The square of a double has 106 bits. Its halves are summed apart, so that each fits the fast path of an ExactSum.
class SumOfSquares {
 public:
  /// A value that is not finite is left out, as the plain sum already shows it.
  void add(double value) {
    constexpr int half = 53;
    const BinaryParts parts(value);
    const Int128 square = parts.is_finite() ? Int128{parts.mantissa} * parts.mantissa : 0;
    high_.add_term(static_cast<int64_t>(square >> half), 2 * parts.exponent + half);
    low_.add_term(static_cast<int64_t>(square) & ((int64_t{1} << half) - 1), 2 * parts.exponent);
  }
  void add(int64_t integer) { low_.add(Int128{integer} * integer); }
  void add(Int128 integer) {
    if (integer == static_cast<int64_t>(integer)) return add(static_cast<int64_t>(integer));
    ExactSum wide;
    wide.add(integer);
    low_.merge(wide.squared());
  }
  void merge(const SumOfSquares& other) {
    high_.merge(other.high_);
    low_.merge(other.low_);
  }
  void merge_serialized(std::string_view bytes) { low_.merge_serialized(bytes); }

  ExactSum total() const {
    ExactSum both;
    both.merge(high_);
    both.merge(low_);
    return both;
  }
  ExactSum times(int64_t count) const { return total().times(count); }
  std::string serialize() const { return total().serialize(); }

 private:
  ExactSum high_;
  ExactSum low_;
};

template <typename T>
struct Variance {
  using Input = T;
  struct State {
    ExactSum sum;
    SumOfSquares squares;
    int64_t count = 0;
  };

  static void add(State& state, T value) {
    state.sum.add(value);
    state.squares.add(value);
    ++state.count;
  }
  static void add_stored(State& state, std::span<const Vector> states, size_t row) {
    if constexpr (std::is_same_v<T, double>) {
      state.sum.merge_serialized(states[0].data<std::string_view>()[row]);
    } else {
      state.sum.add(states[0].data<Int128>()[row]);
    }
    state.squares.merge_serialized(states[1].data<std::string_view>()[row]);
    state.count += states[2].data<int64_t>()[row];
  }
  static void merge(State& state, const State& other) {
    state.sum.merge(other.sum);
    state.squares.merge(other.squares);
    state.count += other.count;
  }
  void finish(const State& state, VectorBuilder& out) const {
    const int64_t degrees_of_freedom = state.count - (of_sample ? 1 : 0);
    if (degrees_of_freedom <= 0) return out.append_null();
    const double divisor = static_cast<double>(state.count) * static_cast<double>(degrees_of_freedom) * unit * unit;
    const double variance = ExactSum::spread(state.count, state.sum, state.sum, state.squares.total(), divisor);
    out.append(takes_root ? std::sqrt(variance) : variance);
  }

  bool of_sample;
  bool takes_root;
  double unit;  ///< what a decimal's physical value is divided by
};

/// Integers and decimals stay as they are, since a double would round them.
template <TypeId result>
std::optional<Type> bind_number(Exprs& arguments) {
  const bool fits =
      (arguments.size() == 1 && is_exact(arguments[0]->type)) || convert_arguments(arguments, {TypeId::Double});
  if (!fits) return std::nullopt;
  return result == TypeId::Double && is_exact(arguments[0]->type) ? Type(result).known_to_postgres_as(TypeId::Decimal)
                                                                  : result;
}

std::vector<AggregateCall> variance_states(const Exprs& arguments) {
  return {make_aggregate(is_exact(arguments[0]->type) ? "sum" : "exact_sum", arguments),
          make_aggregate("sum_of_squares", arguments), make_aggregate("count", arguments)};
}

template <bool of_sample, bool takes_root>
AggregateFunction variance_function(std::string_view name, std::string_view alias = {}) {
  const auto make = [](const AggregateCall& call, const QueryContext& /*context*/) {
    const Type input = call.arguments[0]->type;
    const auto unit = static_cast<double>(power_of_ten(input.scale));
    return with_number_type(input,
                            [&]<typename T>() { return make_fold(call, Variance<T>{of_sample, takes_root, unit}); });
  };
  return {.name = name, .bind = bind_number<TypeId::Double>, .make = make, .states = variance_states, .alias = alias};
}

}  // namespace

AggregateFunctions variance_aggregates() {
  return {variance_function<true, false>("var_samp", "variance"), variance_function<false, false>("var_pop"),
          variance_function<true, true>("stddev_samp", "stddev"), variance_function<false, true>("stddev_pop"),
          ExactState<SumOfSquares>::function("sum_of_squares", bind_number<TypeId::Varchar>, 20)};
}

}  // namespace coppice::expression

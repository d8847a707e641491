// corr, covar_pop, covar_samp and the regr_ functions, which take (y, x). The sums are exact, so no digits are lost
// to a large mean.
#include <cmath>

#include "expression/aggregates/exact_sum.h"
#include "expression/aggregates/fold.h"
#include "expression/tree/build.h"

namespace coppice::expression {
namespace {

/// Adds `a * b` without rounding. A factor that is not finite is left out, as its own sum already shows it.
void add_product(ExactSum& sum, const BinaryParts& a, const BinaryParts& b) {
  constexpr int half = 53;
  const Int128 product = a.is_finite() && b.is_finite() ? Int128{a.mantissa} * b.mantissa : 0;
  sum.add_term(static_cast<int64_t>(product >> half), a.exponent + b.exponent + half);
  sum.add_term(static_cast<int64_t>(product) & ((int64_t{1} << half) - 1), a.exponent + b.exponent);
}

/// What each function is finished from. The last three are sums of products of deviations from the mean.
struct PairStatistics {
  double count, mean_x, mean_y, xx, yy, xy;
};
using PairFormula = std::optional<double> (*)(const PairStatistics&);

struct PairSums {
  struct State {
    ExactSum x, y, xx, yy, xy;
    int64_t count = 0;
  };

  static void merge(State& state, const State& other) {
    for (const auto sum : {&State::x, &State::y, &State::xx, &State::yy, &State::xy}) (state.*sum).merge(other.*sum);
    state.count += other.count;
  }
  void finish(const State& state, VectorBuilder& out) const {
    if (state.count == 0) return out.append_null();
    const auto count = static_cast<double>(state.count);
    const auto result = formula({count, state.x.divided_by(count), state.y.divided_by(count),
                                 ExactSum::spread(state.count, state.x, state.x, state.xx, count),
                                 ExactSum::spread(state.count, state.y, state.y, state.yy, count),
                                 ExactSum::spread(state.count, state.x, state.y, state.xy, count)});
    result ? out.append(*result) : out.append_null();
  }

  PairFormula formula;
};

class PairAccumulator final : public FoldStates<PairSums> {
 public:
  using FoldStates::FoldStates;

  void add(Rows groups, std::span<const Vector> inputs) override {
    for (size_t row = 0; row < groups.size(); ++row) {
      if (inputs[0].is_null(row) || inputs[1].is_null(row)) continue;
      const double y = inputs[0].data<double>()[row];
      const double x = inputs[1].data<double>()[row];
      PairSums::State& state = states_[groups[row]];
      state.x.add(x);
      state.y.add(y);
      add_product(state.xx, BinaryParts(x), BinaryParts(x));
      add_product(state.yy, BinaryParts(y), BinaryParts(y));
      add_product(state.xy, BinaryParts(x), BinaryParts(y));
      ++state.count;
    }
  }
};

/// `Formula` takes PairStatistics, and returns a double or an optional one.
template <typename Formula>
AggregateFunction pair_function(std::string_view name, Formula /*formula*/) {
  return {.name = name,
          .bind =
              [](Exprs& arguments) {
                return convert_arguments(arguments, {TypeId::Double, TypeId::Double})
                           ? std::optional<Type>(TypeId::Double)
                           : std::nullopt;
              },
          .make = [](const AggregateCall& call, const QueryContext& /*context*/) -> std::unique_ptr<Accumulator> {
            return std::make_unique<PairAccumulator>(
                call, PairSums{[](const PairStatistics& s) -> std::optional<double> { return Formula()(s); }});
          }};
}

std::optional<double> ratio_or_null(double dividend, double divisor) {
  return divisor == 0 ? std::nullopt : std::optional(dividend / divisor);
}

ExprPtr expand_pair_count(const Exprs& arguments, const AggregateColumn& column_for) {
  Exprs pair = arguments;
  return convert_arguments(pair, {TypeId::Double, TypeId::Double}) ? column_for("count", {make_call("pack_pair", pair)})
                                                                   : nullptr;
}

}  // namespace

AggregateFunctions regression_aggregates() {
  using S = const PairStatistics&;
  return {
      pair_function("corr",
                    [](S s) {
                      return ratio_or_null(s.xy, std::isnormal(s.xx * s.yy) ? std::sqrt(s.xx * s.yy)
                                                                            : std::sqrt(s.xx) * std::sqrt(s.yy));
                    }),
      pair_function("covar_pop", [](S s) { return s.xy / s.count; }),
      pair_function("covar_samp", [](S s) { return ratio_or_null(s.xy, s.count - 1); }),
      pair_function("regr_avgx", [](S s) { return s.mean_x; }),
      pair_function("regr_avgy", [](S s) { return s.mean_y; }),
      pair_function("regr_sxx", [](S s) { return s.xx; }),
      pair_function("regr_syy", [](S s) { return s.yy; }),
      pair_function("regr_sxy", [](S s) { return s.xy; }),
      pair_function("regr_slope", [](S s) { return ratio_or_null(s.xy, s.xx); }),
      pair_function("regr_intercept", [](S s) { return ratio_or_null(s.mean_y * s.xx - s.mean_x * s.xy, s.xx); }),
      pair_function("regr_r2",
                    [](S s) { return s.xx != 0 && s.yy == 0 ? 1 : ratio_or_null(s.xy * s.xy, s.xx * s.yy); }),
      {.name = "regr_count", .expand = expand_pair_count},
  };
}

}  // namespace coppice::expression

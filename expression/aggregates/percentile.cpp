// percentile_cont, percentile_disc, median and mode.
#include <algorithm>
#include <cmath>

#include "common/runtime/error.h"
#include "common/types/ordering.h"
#include "common/vectors/text_arena.h"
#include "expression/aggregates/fold.h"
#include "expression/evaluation/evaluator.h"
#include "expression/tree/build.h"

namespace coppice::expression {
namespace {

/// Keeps every value, and selects among them at the end.
template <typename T>
struct Percentile {
  using Input = T;
  using Kept = decltype(comparable(T{}));
  using State = TrackedVector<Kept>;

  void add(State& state, T value) {
    if constexpr (std::is_same_v<T, std::string_view>) value = arena.add(value);
    state.push_back(comparable(value));
  }

  void merge(State& state, const State& other) {
    if constexpr (std::is_same_v<T, std::string_view>) {
      for (const T value : other) add(state, value);
    } else {
      state.insert(state.end(), other.begin(), other.end());
    }
  }

  void finish(State& state, VectorBuilder& out) const {
    if (state.empty() || fraction.is_null()) return out.append_null();
    const auto count = static_cast<double>(state.size());
    const double position = interpolates ? fraction.as<double>() * (count - 1)
                                         : std::max(std::ceil(fraction.as<double>() * count) - 1, 0.0);
    const auto rank = static_cast<size_t>(position);
    const auto chosen = descending ? state.end() - 1 - rank : state.begin() + rank;
    std::nth_element(state.begin(), chosen, state.end());
    if constexpr (std::is_same_v<T, double>) {
      const double value = double_of_ordinal(*chosen);
      const double weight = position - static_cast<double>(rank);
      if (weight == 0) return out.append(value);
      const double next = double_of_ordinal(descending ? *std::max_element(state.begin(), chosen)
                                                       : *std::min_element(chosen + 1, state.end()));
      out.append(value == next ? value : value + (next - value) * weight);
    } else {
      out.append(*chosen);
    }
  }

  Value fraction;
  bool interpolates = false;
  bool descending = false;
  TextArena arena;
};

/// The most frequent value. Of several, it is the first in the order of WITHIN GROUP.
template <typename T>
struct Mode : Percentile<T> {
  void finish(typename Percentile<T>::State& state, VectorBuilder& out) const {
    if (state.empty()) return out.append_null();
    std::ranges::sort(state);
    auto best = state.begin();
    ptrdiff_t best_count = 0;
    for (auto run = state.begin(); run != state.end();) {
      const auto end = std::upper_bound(run, state.end(), *run);
      if (end - run > best_count || (this->descending && end - run == best_count))
        std::tie(best, best_count) = std::pair(run, end - run);
      run = end;
    }
    if constexpr (std::is_same_v<T, double>) {
      out.append(double_of_ordinal(*best));
    } else {
      out.append(*best);
    }
  }
};

std::unique_ptr<Accumulator> make_mode(const AggregateCall& call, const QueryContext& /*context*/) {
  const bool descending = !call.order.empty() && call.order[0].descending;
  return with_physical_type(call.type,
                            [&]<typename T>() { return make_fold(call, Mode<T>{{.descending = descending}}); });
}

std::optional<Type> bind_fraction(Exprs& arguments, Type value) {
  if (!convert_arguments(arguments, {value, TypeId::Double})) return std::nullopt;
  if (!columns_of({arguments[1]}).empty() || is_volatile(*arguments[1])) {
    throw Error(sqlstate::feature_not_supported, "the fraction of a percentile must be a constant");
  }
  return value;
}

std::optional<Type> bind_continuous(Exprs& arguments) {
  if (arguments.size() == 1) arguments.push_back(make_constant(Value::real(0.5)));
  return bind_fraction(arguments, TypeId::Double);
}

std::optional<Type> bind_discrete(Exprs& arguments) {
  return arguments.empty() ? std::nullopt : bind_fraction(arguments, arguments[0]->type);
}

template <bool interpolates>
std::unique_ptr<Accumulator> make_percentile(const AggregateCall& call, const QueryContext& /*context*/) {
  const Value fraction = evaluate_constant(call.arguments[1]);
  if (!fraction.is_null() && !(fraction.as<double>() >= 0 && fraction.as<double>() <= 1)) {
    throw Error(sqlstate::numeric_out_of_range, "the percentile {} is not between 0 and 1", fraction.as<double>());
  }

  const bool descending = !call.order.empty() && call.order[0].descending;
  return with_physical_type(
      call.type, [&]<typename T>() { return make_fold(call, Percentile<T>{fraction, interpolates, descending}); });
}

}  // namespace

AggregateFunctions percentile_aggregates() {
  constexpr auto ordering = AggregateFunction::Ordering::WithinGroup;
  return {
      {.name = "percentile_cont",
       .bind = bind_continuous,
       .make = make_percentile<true>,
       .ordering = ordering,
       .has_small_state = false,
       .alias = "median"},
      {.name = "mode",
       .bind =
           [](Exprs& arguments) { return arguments.size() == 1 ? std::optional(arguments[0]->type) : std::nullopt; },
       .make = make_mode,
       .ordering = ordering,
       .has_small_state = false},
      {.name = "percentile_disc",
       .bind = bind_discrete,
       .make = make_percentile<false>,
       .ordering = ordering,
       .has_small_state = false}};
}

}  // namespace coppice::expression

// min and max. Booleans are numbers, so these are also bool_and and bool_or.
#include <algorithm>

#include "common/types/ordering.h"
#include "expression/aggregates/fold.h"

namespace coppice::expression {
namespace {

template <typename T>
struct Extreme {
  static constexpr bool is_text = std::is_same_v<T, std::string_view>;
  using Input = T;
  struct State {
    /// A double is kept as its ordinal, so that the result does not depend on whether 0.0 or -0.0 came first.
    decltype(comparable(T{})) value{};
    size_t capacity = 0;  ///< zero until there is a value; for text, the bytes that its copy may use
  };

  void add(State& state, T value) { merge(state, {comparable(value), 1}); }

  void merge(State& state, const State& other) {
    if (other.capacity == 0) return;
    const bool is_better = state.capacity == 0 || (greatest ? other.value > state.value : other.value < state.value);
    if constexpr (is_text) {
      if (is_better) keep_text(state, other.value);
    } else {
      state = {is_better ? other.value : state.value, 1};
    }
  }

  static void finish(const State& state, VectorBuilder& out) {
    if (state.capacity == 0) return out.append_null();
    if constexpr (std::is_same_v<T, double>) {
      out.append(double_of_ordinal(state.value));
    } else {
      out.append(state.value);
    }
  }

  /// Overwrites the last copy where it can. Otherwise sorted input would be copied whole.
  void keep_text(State& state, std::string_view text) {
    char* bytes = const_cast<char*>(state.value.data());
    if (text.size() >= state.capacity) {
      state.capacity = std::max(text.size() + 1, 2 * state.capacity);
      bytes = arena.allocate(state.capacity);
    }
    std::ranges::copy(text, bytes);
    state.value = {bytes, text.size()};
  }

  bool greatest = false;
  TextArena arena;
};

std::optional<Type> bind_extreme(Exprs& arguments) {
  return arguments.size() == 1 ? std::optional(arguments[0]->type) : std::nullopt;
}

std::optional<Type> bind_boolean(Exprs& arguments) {
  return convert_arguments(arguments, {TypeId::Boolean}) ? std::optional<Type>(TypeId::Boolean) : std::nullopt;
}

template <bool greatest>
AggregateFunction extreme_function(std::string_view name, std::optional<Type> (*bind)(Exprs&),
                                   std::string_view alias = {}) {
  const auto make = [](const AggregateCall& call, const QueryContext& /*context*/) {
    return with_physical_type(call.type, [&]<typename T>() { return make_fold(call, Extreme<T>{greatest}); });
  };
  return {
      .name = name,
      .bind = bind,
      .make = make,
      .states = [](const Exprs& arguments) { return std::vector{make_aggregate(greatest ? "max" : "min", arguments)}; },
      .as_state = {{.extreme = greatest ? StateTraits::Extreme::Greatest : StateTraits::Extreme::Least,
                    .commutes_with_casts = true,
                    .of_repeated_value = [](const ExprPtr& value, const ExprPtr& /*count*/) { return value; }}},
      .ignores_repeats = true,
      .alias = alias};
}

}  // namespace

AggregateFunctions extreme_aggregates() {
  return {extreme_function<false>("min", bind_extreme), extreme_function<true>("max", bind_extreme),
          extreme_function<false>("bool_and", bind_boolean, "every"), extreme_function<true>("bool_or", bind_boolean)};
}

}  // namespace coppice::expression

#pragma once

#include "expression/aggregates/exact_sum.h"
#include "expression/aggregates/fold.h"
#include "expression/functions/function.h"

namespace coppice::expression {

/// Calls `action.operator()<T>()` with the physical type of a number. Stored states, which are bytes, count as doubles.
template <typename Action>
decltype(auto) with_number_type(Type type, Action&& action) {
  if (type.physical() == Physical::Int64) return action.template operator()<int64_t>();
  return type.physical() == Physical::Int128 ? action.template operator()<Int128>()
                                             : action.template operator()<double>();
}

/// The parts of a state function whose values are a serialised ExactSum. `Sum` has `add(number)`, `merge(const Sum&)`,
/// `merge_serialized(bytes)`, `serialize()`, and `times(count)`, which returns an ExactSum.
template <typename Sum>
class ExactState {
 public:
  /// `bind` must leave one number as the argument, and return VARCHAR.
  static AggregateFunction function(std::string_view name, std::optional<Type> (*bind)(Exprs&), double stored_bytes) {
    return {.name = name,
            .bind = bind,
            .make = make,
            .as_state = {{.subtracts = true, .of_repeated_value = of_repeated_value, .stored_bytes = stored_bytes}},
            .is_internal = true};
  }

 private:
  struct Fold {
    struct State {
      Sum sum;
      bool has_rows = false;
    };

    static void merge(State& state, const State& other) {
      state.sum.merge(other.sum);
      state.has_rows |= other.has_rows;
    }
    void finish(const State& state, VectorBuilder& out) const {
      if (!state.has_rows) return out.append_null();
      out.append<std::string_view>(negates ? state.sum.times(-1).serialize() : state.sum.serialize());
    }

    bool negates = false;
  };

  struct Sums final : FoldStates<Fold> {
    using FoldStates<Fold>::FoldStates;

    void add(Rows groups, std::span<const Vector> inputs) override {
      const Vector& input = inputs[0];
      with_physical_type(input.type(), [&]<typename T>() {
        for (size_t row = 0; row < groups.size(); ++row) {
          if (input.is_null(row)) continue;
          auto& state = this->states_[groups[row]];
          state.has_rows = true;
          if constexpr (std::is_same_v<T, std::string_view>) {
            state.sum.merge_serialized(input.data<T>()[row]);
          } else {
            state.sum.add(input.data<T>()[row]);
          }
        }
      });
    }
  };

  static std::unique_ptr<Accumulator> make(const AggregateCall& call, const QueryContext& /*context*/) {
    return std::make_unique<Sums>(call, Fold{call.mode == AggregateMode::RemovedRows});
  }

  static Vector repeat(const Invocation& call) {
    const auto at = [](const Vector& argument, size_t row) { return argument.size() == 1 ? 0 : row; };
    const Vector& values = call.arguments[0];
    const Vector& counts = call.arguments[1];
    VectorBuilder states(call.type, call.rows);
    for (size_t row = 0; row < call.rows; ++row) {
      Sum one;
      with_number_type(values.type(), [&]<typename T>() { one.add(values.data<T>()[at(values, row)]); });
      states.append<std::string_view>(
          one.times(call.is_null(row) ? 0 : counts.data<int64_t>()[at(counts, row)]).serialize());
    }
    return states.finish();
  }

  static ExprPtr of_repeated_value(const ExprPtr& value, const ExprPtr& count) {
    static const Function repeated{.name = "repeated_state", .kernel = repeat};
    return std::make_shared<const Expr>(
        Expr{.kind = ExprKind::Call, .type = TypeId::Varchar, .function = &repeated, .children = {value, count}});
  }
};

}  // namespace coppice::expression

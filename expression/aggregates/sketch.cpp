// approx_count_distinct, and its state: a serialised HyperLogLog.
#include "algorithms/hyperloglog.h"
#include "common/types/hash.h"
#include "expression/aggregates/fold.h"

namespace coppice::expression {
namespace {

struct Sketch {
  using State = HyperLogLog;

  static void merge(State& state, const State& other) { state.merge(other); }

  void finish(const State& state, VectorBuilder& out) const {
    estimates ? out.append(static_cast<int64_t>(state.estimate())) : out.append<std::string_view>(state.serialize());
  }

  bool estimates = false;
};

class SketchAccumulator final : public FoldStates<Sketch> {
 public:
  using FoldStates::FoldStates;

  void add(Rows groups, std::span<const Vector> inputs) override {
    const Vector& input = inputs[0];
    if (reads_states_) {
      for (size_t row = 0; row < groups.size(); ++row) {
        if (!input.is_null(row)) states_[groups[row]].merge_serialized(input.data<std::string_view>()[row]);
      }
      return;
    }
    with_physical_type(input.type(), [&]<typename T>() {
      for (size_t row = 0; row < groups.size(); ++row) {
        if (!input.is_null(row)) states_[groups[row]].add(hash_of(input.data<T>()[row]));
      }
    });
  }
};

template <TypeId result>
std::optional<Type> bind_sketch(Exprs& arguments) {
  return arguments.size() == 1 ? std::optional<Type>(result) : std::nullopt;
}

std::unique_ptr<Accumulator> make_sketch(const AggregateCall& call, const QueryContext& /*context*/) {
  return std::make_unique<SketchAccumulator>(call, Sketch{call.type == TypeId::BigInt});
}

}  // namespace

AggregateFunctions sketch_aggregates() {
  return {{.name = "approx_count_distinct",
           .bind = bind_sketch<TypeId::BigInt>,
           .make = make_sketch,
           .states = [](const Exprs& arguments) { return std::vector{make_aggregate("sketch", arguments)}; },
           .has_small_state = false,
           .ignores_repeats = true,
           .is_zero_for_no_rows = true},
          {.name = "sketch",
           .bind = bind_sketch<TypeId::Varchar>,
           .make = make_sketch,
           .as_state = {{.stored_bytes = 300}},
           .has_small_state = false,
           .ignores_repeats = true,
           .is_internal = true}};
}

}  // namespace coppice::expression

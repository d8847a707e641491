// count(*) and count(x).
#include <numeric>

#include "expression/aggregates/fold.h"
#include "expression/tree/build.h"

namespace coppice::expression {
namespace {

struct Count {
  using State = int64_t;

  static void merge(State& state, State other) { state += other; }
  void finish(State state, VectorBuilder& out) const { out.append(negates ? -state : state); }

  bool negates = false;
};

class CountAccumulator final : public FoldStates<Count> {
 public:
  using FoldStates::FoldStates;

  void add(Rows groups, std::span<const Vector> inputs) override {
    const uint8_t* nulls = inputs.empty() ? nullptr : inputs[0].nulls();
    if (reads_states_) {
      const auto* counts = inputs[0].data<int64_t>();
      for (size_t row = 0; row < groups.size(); ++row) states_[groups[row]] += nulls && nulls[row] ? 0 : counts[row];
    } else if (states_.size() == 1) {
      states_[0] += std::ssize(groups) - (nulls ? std::accumulate(nulls, nulls + groups.size(), int64_t{0}) : 0);
    } else if (nulls) {
      for (size_t row = 0; row < groups.size(); ++row) states_[groups[row]] += 1 - nulls[row];
    } else {
      for (const uint32_t group : groups) ++states_[group];
    }
  }
};

std::optional<Type> bind_count(Exprs& arguments) {
  return arguments.size() <= 1 ? std::optional<Type>(TypeId::BigInt) : std::nullopt;
}

std::unique_ptr<Accumulator> make_count(const AggregateCall& call, const QueryContext& /*context*/) {
  return std::make_unique<CountAccumulator>(call, Count{call.mode == AggregateMode::RemovedRows});
}

ExprPtr count_repeated(const ExprPtr& value, const ExprPtr& count) {
  return make_case({make_is_null(value), make_constant(Value::bigint(0))}, count);
}

}  // namespace

AggregateFunctions count_aggregates() {
  return {
      {.name = "count",
       .bind = bind_count,
       .make = make_count,
       .states = [](const Exprs& arguments) { return std::vector{make_aggregate("count", arguments)}; },
       .as_state =
           {{.subtracts = true, .commutes_with_casts = true, .of_repeated_value = count_repeated, .stored_bytes = 0.5}},
       .is_zero_for_no_rows = true}};
}

}  // namespace coppice::expression

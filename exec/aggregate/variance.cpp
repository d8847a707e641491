#include <cmath>

#include "exec/aggregate/families.h"
#include "exec/aggregate/fold.h"

namespace coppice::exec {
namespace {

using Kind = expression::AggregateKind;

/// Welford's update and Chan's merge, which lose no digits to a large mean as a sum of squares would.
struct Variance {
  using Input = double;
  struct State {
    double count = 0;
    double mean = 0;
    double squares = 0;  ///< of the deviations from the mean
  };

  static void add(State& state, double value) {
    const double deviation = value - state.mean;
    state.count += 1;
    state.mean += deviation / state.count;
    state.squares += deviation * (value - state.mean);
  }

  static void merge(State& state, const State& other) {
    if (other.count == 0) return;
    if (state.count == 0) {
      state = other;
      return;
    }
    const double count = state.count + other.count;
    const double gap = other.mean - state.mean;
    state.squares += other.squares + gap * gap * (state.count * other.count / count);
    state.mean += gap * (other.count / count);
    state.count = count;
  }

  void finish(const State& state, VectorBuilder& out) const {
    const double freedom = state.count - (kind == Kind::VarianceSample || kind == Kind::StddevSample ? 1 : 0);
    if (freedom <= 0) return out.append_null();
    if (kind == Kind::MergeDeviations) return out.append(state.squares);
    const double variance = state.squares / freedom;
    out.append(kind == Kind::StddevSample || kind == Kind::StddevPopulation ? std::sqrt(variance) : variance);
  }

  Kind kind;
};

/// Each row is a state that a cube has stored: a count, a sum and the squared deviations.
class DeviationsAccumulator final : public FoldStates<Variance> {
 public:
  using FoldStates::FoldStates;

  void add(Rows groups, std::span<const Vector> inputs) override {
    for (size_t row = 0; row < groups.size(); ++row) {
      if (inputs[0].is_null(row) || inputs[1].is_null(row) || inputs[2].is_null(row)) continue;
      const auto input = [&](size_t position) { return inputs[position].data<double>()[row]; };
      Variance::merge(states_[groups[row]], {input(0), input(1) / input(0), input(2)});
    }
  }
};

}  // namespace

std::unique_ptr<Accumulator> make_variance(const expression::AggregateCall& call) {
  if (call.kind == Kind::MergeDeviations)
    return std::make_unique<DeviationsAccumulator>(call.type, Variance{call.kind});
  return make_fold(call.type, Variance{call.kind});
}

}  // namespace coppice::exec

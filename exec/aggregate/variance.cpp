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
    const double variance = state.squares / freedom;
    out.append(kind == Kind::StddevSample || kind == Kind::StddevPopulation ? std::sqrt(variance) : variance);
  }

  Kind kind;
};

}  // namespace

std::unique_ptr<Accumulator> make_variance(const expression::AggregateCall& call) {
  return make_fold(call.type, Variance{call.kind});
}

}  // namespace coppice::exec

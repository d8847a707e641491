#include <numeric>

#include "exec/aggregate/families.h"
#include "exec/aggregate/fold.h"

namespace coppice::exec {
namespace {

struct Count {
  using State = int64_t;

  static void merge(State& state, State other) { state += other; }
  static void finish(State state, VectorBuilder& out) { out.append(state); }
};

class CountAccumulator final : public FoldStates<Count> {
 public:
  CountAccumulator() : FoldStates(TypeId::BigInt, {}) {}

  void add(Rows groups, std::span<const Vector> inputs) override {
    const uint8_t* nulls = inputs.empty() ? nullptr : inputs[0].nulls();
    if (states_.size() == 1) {
      states_[0] += std::ssize(groups) - (nulls ? std::accumulate(nulls, nulls + groups.size(), int64_t{0}) : 0);
    } else if (nulls) {
      for (size_t row = 0; row < groups.size(); ++row) states_[groups[row]] += 1 - nulls[row];
    } else {
      for (const uint32_t group : groups) ++states_[group];
    }
  }
};

}  // namespace

std::unique_ptr<Accumulator> make_count() {
  return std::make_unique<CountAccumulator>();
}

}  // namespace coppice::exec

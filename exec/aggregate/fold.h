#pragma once

#include <memory>
#include <utility>

#include "common/runtime/memory.h"
#include "common/vectors/vector_builder.h"
#include "exec/aggregate/accumulator.h"

namespace coppice::exec {

/// The states of a `Fold`, which has a `State` that starts empty, `merge(State&, const State&)`, and
/// `finish(State&, VectorBuilder&)`, which appends the result.
template <typename Fold>
class FoldStates : public Accumulator {
 public:
  FoldStates(Type type, Fold fold) : type_(type), fold_(std::move(fold)) {}

  void grow(size_t groups) override { states_.resize(groups); }

  void merge(Rows groups, const Accumulator& source, Rows source_groups) override {
    const auto& from = static_cast<const FoldStates&>(source).states_;
    for (size_t i = 0; i < groups.size(); ++i) fold_.merge(states_[groups[i]], from[source_groups[i]]);
  }

  Vector finish(size_t first, size_t count) override {
    VectorBuilder results(type_, count);
    for (size_t group = first; group < first + count; ++group) fold_.finish(states_[group], results);
    return results.finish();
  }

 protected:
  Type type_;
  Fold fold_;
  TrackedVector<typename Fold::State> states_;
};

/// The accumulator of a `Fold` that also has an `Input` and `add(State&, Input)`, which never sees a NULL.
template <typename Fold>
class FoldAccumulator : public FoldStates<Fold> {
 public:
  using FoldStates<Fold>::FoldStates;

  void add(Rows groups, std::span<const Vector> inputs) override {
    const auto* values = inputs[0].data<typename Fold::Input>();
    auto* states = this->states_.data();
    if (const uint8_t* nulls = inputs[0].nulls()) {
      for (size_t row = 0; row < groups.size(); ++row) {
        if (nulls[row] == 0) this->fold_.add(states[groups[row]], values[row]);
      }
    } else if (this->states_.size() == 1) {
      auto state = std::move(states[0]);  // a local stays in registers
      for (size_t row = 0; row < groups.size(); ++row) this->fold_.add(state, values[row]);
      states[0] = std::move(state);
    } else {
      for (size_t row = 0; row < groups.size(); ++row) this->fold_.add(states[groups[row]], values[row]);
    }
  }
};

template <typename Fold>
std::unique_ptr<Accumulator> make_fold(Type type, Fold fold) {
  return std::make_unique<FoldAccumulator<Fold>>(type, std::move(fold));
}

}  // namespace coppice::exec

#pragma once

#include <memory>
#include <utility>

#include "common/runtime/memory.h"
#include "common/vectors/vector_builder.h"
#include "expression/aggregates/accumulator.h"

namespace coppice::expression {

// Most accumulators are a fold: a struct that says what to do for one group, with these members.
//
//     using State = ...;                      a group's running value, which starts empty
//     void merge(State&, const State&);
//     void finish(State&, VectorBuilder&);    appends the result
//     using Input = ...;                      the physical type of the argument
//     void add(State&, Input);                never sees a NULL
//     void add_stored(State&, std::span<const Vector> states, size_t row);
//
// The last is for AggregateMode::States, and sees no row whose first state is NULL. Without it, `add` serves.

/// The part that needs only the first three members, for an accumulator that has its own loop over the rows.
template <typename Fold>
class FoldStates : public Accumulator {
 public:
  FoldStates(const AggregateCall& call, Fold fold)
      : type_(call.type), reads_states_(call.mode == AggregateMode::States), fold_(std::move(fold)) {}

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
  bool reads_states_;
  Fold fold_;
  TrackedVector<typename Fold::State> states_;
};

template <typename Fold>
class FoldAccumulator final : public FoldStates<Fold> {
 public:
  using FoldStates<Fold>::FoldStates;

  void add(Rows groups, std::span<const Vector> inputs) override {
    auto* states = this->states_.data();
    if constexpr (requires { &Fold::add_stored; }) {
      if (this->reads_states_) {
        for (size_t row = 0; row < groups.size(); ++row) {
          if (!inputs[0].is_null(row)) this->fold_.add_stored(states[groups[row]], inputs, row);
        }
        return;
      }
    }
    const auto* values = inputs[0].data<typename Fold::Input>();
    if (const uint8_t* nulls = inputs[0].nulls()) {
      for (size_t row = 0; row < groups.size(); ++row) {
        if (nulls[row] == 0) this->fold_.add(states[groups[row]], values[row]);
      }
    } else if (this->states_.size() == 1) {
      auto state = std::move(states[0]);  // A local can stay in registers.
      for (size_t row = 0; row < groups.size(); ++row) this->fold_.add(state, values[row]);
      states[0] = std::move(state);
    } else {
      for (size_t row = 0; row < groups.size(); ++row) this->fold_.add(states[groups[row]], values[row]);
    }
  }
};

template <typename Fold>
std::unique_ptr<Accumulator> make_fold(const AggregateCall& call, Fold fold) {
  return std::make_unique<FoldAccumulator<Fold>>(call, std::move(fold));
}

}  // namespace coppice::expression

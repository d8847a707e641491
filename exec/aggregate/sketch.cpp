#include "algorithms/hyperloglog.h"
#include "common/types/hash.h"
#include "exec/aggregate/families.h"
#include "exec/aggregate/fold.h"

namespace coppice::exec {
namespace {

using Kind = expression::AggregateKind;

struct SketchFold {
  using State = HyperLogLog;

  static void merge(State& state, const State& other) { state.merge(other); }

  void finish(const State& state, VectorBuilder& out) const {
    if (kind == Kind::Sketch || kind == Kind::MergeSketches) return out.append<std::string_view>(state.serialize());
    out.append(static_cast<int64_t>(state.estimate()));
  }

  Kind kind;
};

class SketchAccumulator final : public FoldStates<SketchFold> {
 public:
  using FoldStates::FoldStates;

  void add(Rows groups, std::span<const Vector> inputs) override {
    const Vector& input = inputs[0];
    if (fold_.kind == Kind::MergeSketches || fold_.kind == Kind::CountSketches) {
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

}  // namespace

std::unique_ptr<Accumulator> make_sketch(const expression::AggregateCall& call) {
  return std::make_unique<SketchAccumulator>(call.type, SketchFold{call.kind});
}

}  // namespace coppice::exec

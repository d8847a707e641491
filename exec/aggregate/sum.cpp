#include "exec/aggregate/families.h"
#include "exec/aggregate/fold.h"
#include "expression/tree/numbers.h"

namespace coppice::exec {
namespace {

/// Spares a state eight bytes of padding.
using PackedInt128 [[gnu::aligned(8)]] = Int128;

/// Gives the sum or the average of integers or decimals.
struct ExactResult {
  explicit ExactResult(const expression::AggregateCall& call)
      : type(call.type),
        scale(call.arguments[0]->type.scale),
        range(expression::range_of(type.id == TypeId::Double ? TypeId::HugeInt : type)) {}

  /// The true sum is `sum + wraps * 2^128`.
  void append(Int128 sum, int64_t wraps, int64_t count, VectorBuilder& out) const {
    if (count == 0) return out.append_null();
    if (type.id == TypeId::Double) {
      double total = expression::exact_to_double(sum, scale);
      if (wraps != 0) total += static_cast<double>(wraps) * 0x1p128 * expression::exact_to_double(1, scale);
      return out.append(total / static_cast<double>(count));
    }
    if (wraps != 0 || !range.contains(sum)) expression::throw_out_of_range(type);
    out.append(sum);
  }

  Type type;
  int scale;
  expression::ExactRange range;
};

/// No number of rows can overflow 128 bits with values of 64.
struct NarrowSum {
  using Input = int64_t;
  struct State {
    PackedInt128 sum = 0;
    int64_t count = 0;
  };

  static void add(State& state, int64_t value) { merge(state, {value, 1}); }
  static void merge(State& state, const State& other) { state = {state.sum + other.sum, state.count + other.count}; }
  void finish(const State& state, VectorBuilder& out) const { result.append(state.sum, 0, state.count, out); }

  ExactResult result;
};

/// Counts how often the sum wraps, so that whether it overflows does not depend on the order of the rows.
struct WideSum {
  using Input = Int128;
  struct State {
    Int128 sum = 0;
    int64_t wraps = 0;
    int64_t count = 0;
  };

  static void add(State& state, Int128 value) { merge(state, {value, 0, 1}); }

  static void merge(State& state, State other) {
    if (__builtin_add_overflow(state.sum, other.sum, &state.sum)) state.wraps += other.sum < 0 ? -1 : 1;
    state.wraps += other.wraps;
    state.count += other.count;
  }

  void finish(const State& state, VectorBuilder& out) const { result.append(state.sum, state.wraps, state.count, out); }

  ExactResult result;
};

struct DoubleSum {
  using Input = double;
  struct State {
    double sum = 0;
    int64_t count = 0;
  };

  static void add(State& state, double value) { merge(state, {value, 1}); }
  static void merge(State& state, const State& other) { state = {state.sum + other.sum, state.count + other.count}; }

  void finish(const State& state, VectorBuilder& out) const {
    if (state.count == 0) return out.append_null();
    out.append(averages ? state.sum / static_cast<double>(state.count) : state.sum);
  }

  bool averages;
};

}  // namespace

std::unique_ptr<Accumulator> make_sum(const expression::AggregateCall& call) {
  const Physical input = call.arguments[0]->type.physical();
  if (input == Physical::Int64) return make_fold(call.type, NarrowSum{ExactResult(call)});
  if (input == Physical::Int128) return make_fold(call.type, WideSum{ExactResult(call)});
  return make_fold(call.type, DoubleSum{call.kind == expression::AggregateKind::Average});
}

}  // namespace coppice::exec

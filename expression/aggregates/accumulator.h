#pragma once

#include <memory>
#include <span>

#include "common/vectors/vector.h"
#include "expression/aggregates/aggregate.h"

namespace coppice::expression {

/// The running values of one aggregate call, one for each group. Its user takes care of DISTINCT and FILTER.
///
/// Unless the call depends_on_input_order, a result has the same bits however the group's rows were ordered, split
/// among accumulators or turned into states on the way.
class Accumulator {
 public:
  virtual ~Accumulator() = default;

  /// Adds empty groups until there are `groups` in all.
  virtual void grow(size_t groups) = 0;
  /// Adds each row of `inputs`, which are the values of accumulator_inputs, to the group that `groups` gives for it.
  virtual void add(Rows groups, std::span<const Vector> inputs) = 0;
  /// Merges the `source_groups` of an accumulator of the same call into `groups`, a pair at a time and in order. If the
  /// call has_small_state, `source` may be this accumulator, and a pair then sees the effect of those before it.
  virtual void merge(Rows groups, const Accumulator& source, Rows source_groups) = 0;
  /// The results of a range of groups. Threads may finish different ranges at once.
  virtual Vector finish(size_t first, size_t count) = 0;
};

inline std::unique_ptr<Accumulator> make_accumulator(const AggregateCall& call, const QueryContext& context) {
  return call.function->make(call, context);
}

/// What an accumulator of `call` reads. Every aggregate skips a row whose first input is NULL, so a FILTER appears here
/// as `CASE WHEN filter THEN input END`.
Exprs accumulator_inputs(const AggregateCall& call);

}  // namespace coppice::expression

#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "common/runtime/query_context.h"
#include "common/vectors/vector.h"
#include "expression/aggregates/aggregate.h"

namespace coppice::exec {

/// The states of one aggregate, one for each group. It knows nothing of DISTINCT or FILTER.
class Accumulator {
 public:
  virtual ~Accumulator() = default;

  /// Adds empty states, up to so many.
  virtual void grow(size_t groups) = 0;

  /// Adds each row of `inputs`, the values of accumulator_inputs, to its group's state.
  virtual void add(Rows groups, std::span<const Vector> inputs) = 0;

  /// Merges the states `source_groups` of an accumulator of the same call into `groups`, a pair at a time and in order.
  /// With small states `source` may be this one, and a pair then sees what those before it did.
  virtual void merge(Rows groups, const Accumulator& source, Rows source_groups) = 0;

  /// The results of a stretch of groups. Threads may finish different stretches at once.
  virtual Vector finish(size_t first, size_t count) = 0;
};

std::unique_ptr<Accumulator> make_accumulator(const expression::AggregateCall& call, const QueryContext& context);

/// What an accumulator of `call` reads. Every aggregate skips a row whose first input is NULL, so FILTER shows here as
/// `CASE WHEN filter THEN input END`.
expression::Exprs accumulator_inputs(const expression::AggregateCall& call);

/// Whether the call says DISTINCT, and that can change its result.
bool needs_distinct_inputs(const expression::AggregateCall& call);

/// Whether a state's size, and so the cost of a merge, is the same however many rows it has seen.
bool has_small_state(const expression::AggregateCall& call);

/// Whether its result shows the order in which the rows came.
bool depends_on_input_order(const expression::AggregateCall& call);

}  // namespace coppice::exec

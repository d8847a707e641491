#pragma once

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "exec/execute.h"
#include "planner/plan/logical_plan.h"

namespace coppice::exec {

/// Yields `outputs` for the rows of `star`, by scan or through its selector. Builds of indexes and cubes read with it
/// too.
void scan_star(const star::Star& star, const expression::Exprs& outputs, Sink& sink, QueryContext& context);

/// Runs `plan`, an AggregateNode, in one pass over codes into a dense array. Returns false, having yielded nothing,
/// where the input is not a StarNode or the groups or the aggregates do not allow it.
bool try_dense_aggregate(const planner::Plan& plan, Sink& sink, Execution& execution);

}  // namespace coppice::exec

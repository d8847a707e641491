#pragma once

#include "common/runtime/query_context.h"
#include "planner/plan/logical_plan.h"

// Cardinality estimation. It uses the samples of planner/statistics/sample.h for tables, and heuristics for the
// operators above them.
namespace coppice::planner {

inline constexpr double unknown_selectivity = 1.0 / 3;

/// Sets `estimated_rows`, to at least 1, in every node of `plan` that has no estimate yet. Returns the root's estimate.
double estimate_rows(Plan& plan, QueryContext& context);

/// Estimates the fraction of all pairs of rows that meet `condition`. Both plans must already have their estimates.
double join_selectivity(const ExprPtr& condition, const Plan& left, const Plan& right, QueryContext& context);

}  // namespace coppice::planner

#pragma once

#include "common/runtime/query_context.h"
#include "planner/plan/logical_plan.h"

// How many rows a plan yields, from planner/statistics/sample.h at the tables and by rules of thumb above them.
namespace coppice::planner {

inline constexpr double unknown_selectivity = 1.0 / 3;

/// Sets `estimated_rows`, to at least 1, throughout `plan` where it is not set yet. Returns the root's.
double estimate_rows(Plan& plan, QueryContext& context);

/// The share of all pairs of rows that meet `condition`. Both plans have their estimates.
double join_selectivity(const ExprPtr& condition, const Plan& left, const Plan& right, QueryContext& context);

}  // namespace coppice::planner

#pragma once

#include "planner/binder/binder.h"

namespace coppice::planner::binder {

/// Whether it is an aggregate without groups.
bool is_single_row_aggregate(const Plan& plan);

/// The columns of `left` that `right` reads.
Exprs correlated_columns(const Plan& left, Plan& right);

/// Joins `left` with `right`, which may read the columns of `left`. The result is a join where it reads none, or where
/// the conditions that read them can be lifted out of it and hold an equality. Otherwise it is an ApplyNode.
///
/// The result yields what the join would, and perhaps more. For a correlated `right`, `join` is of a kind that an
/// ApplyNode takes. `guard` is as Subquery::guard.
PlanPtr join_correlated(Binder& binder, PlanPtr left, PlanPtr right, JoinNode join, const ExprPtr& guard = nullptr);

}  // namespace coppice::planner::binder

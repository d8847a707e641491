#pragma once

#include "planner/binder/binder.h"

namespace coppice::planner::binder {

/// Whether `plan` is an aggregate without GROUP BY, and so returns exactly one row.
bool is_single_row_aggregate(const Plan& plan);

/// Whether any expression in `plan` is volatile.
bool is_volatile(Plan& plan);

/// The columns of `left` that `right` reads.
Exprs correlated_columns(const Plan& left, Plan& right);

/// Joins `left` with `right`, which may read the columns of `left`. The result is a JoinNode if `right` reads none of
/// them, or if the conditions that read them include an equality and can be pulled up out of it. Otherwise the result
/// is an ApplyNode, which runs `right` for each distinct outer value.
///
/// The result yields what the join would, and perhaps more. For a correlated `right`, `join` is of a kind that an
/// ApplyNode takes. `guard` is as Subquery::guard.
PlanPtr join_correlated(Binder& binder, PlanPtr left, PlanPtr right, JoinNode join, const ExprPtr& guard = nullptr);

}  // namespace coppice::planner::binder

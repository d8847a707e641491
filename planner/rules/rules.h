#pragma once

#include "planner/context.h"
#include "planner/plan/logical_plan.h"

// The optimiser's steps. planner/optimizer.cpp gives their order. None looks into the second input of an ApplyNode.
namespace coppice::planner {

/// Moves each condition to the lowest node that has its columns, and makes outer joins inner where a condition above
/// would drop their padded rows.
PlanPtr push_down_filters(PlanPtr plan);

/// Drops what no node above reads. `plan` keeps all its own columns.
void prune_columns(PlanPtr& plan);

/// Makes each table a StarNode, and folds into it the filters, projections and joins on a unique key above it.
PlanPtr fuse_stars(PlanPtr plan, PlanningContext& planning);

/// Intersects the sets that a star's conditions give for one expression, and puts the conditions that can fail last.
void merge_conditions(Plan& plan);

/// Orders the remaining joins by their estimated sizes.
PlanPtr order_joins(PlanPtr plan, PlanningContext& planning);

/// Tells a sort below a LIMIT how many rows are wanted.
void keep_top_rows(Plan& plan);

}  // namespace coppice::planner

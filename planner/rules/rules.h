#pragma once

#include "planner/access/read.h"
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

/// Orders the remaining joins by their estimated sizes.
PlanPtr order_joins(PlanPtr plan, PlanningContext& planning);

/// Tells a sort below a LIMIT how many rows are wanted.
void keep_top_rows(Plan& plan);

/// Answers each star by the cheapest of the scan, bitmaps and cubes. `reads` may be null.
PlanPtr choose_paths(PlanPtr plan, PlanningContext& planning, Reads* reads);

}  // namespace coppice::planner

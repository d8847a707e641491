#pragma once

#include "planner/access/read.h"
#include "planner/context.h"
#include "planner/plan/logical_plan.h"
#include "planner/plan/physical_plan.h"

namespace coppice::planner {

/// Rewrites a bound plan, whose parameters have been filled in, and chooses how to compute it. The result yields the
/// same columns in the same order. If `reads` is given, it receives what the plan asks of each table. Nothing else is
/// changed.
PhysicalPlanPtr optimize(PlanPtr plan, PlanningContext& planning, Reads* reads = nullptr);

}  // namespace coppice::planner

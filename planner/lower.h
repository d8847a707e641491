#pragma once

#include "planner/access/read.h"
#include "planner/context.h"
#include "planner/plan/logical_plan.h"
#include "planner/plan/physical_plan.h"

namespace coppice::planner {

/// Chooses how to compute each node of a plan in which every table has become a star. `reads` may be null.
PhysicalPlanPtr lower(PlanPtr plan, PlanningContext& planning, Reads* reads);

}  // namespace coppice::planner

#pragma once

#include "planner/context.h"
#include "planner/plan/physical_plan.h"

namespace coppice::planner {

// Physical plans that read the rows of a star.

PhysicalPlanPtr plan_scan(ScanNode scan, PlanningContext& planning);

/// Aggregates the rows of `scan`, which has no columns yet: the aggregate's expressions are over the star. The groups
/// are entries of an array if they are few, and are hashed otherwise.
PhysicalPlanPtr aggregate_over_star(ScanNode scan, AggregateNode aggregate, PlanningContext& planning);

}  // namespace coppice::planner

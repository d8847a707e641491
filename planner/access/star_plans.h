#pragma once

#include "planner/context.h"
#include "planner/plan/physical_plan.h"

namespace coppice::planner {

// Physical plans that read the rows of a star.

PhysicalPlanPtr plan_scan(ScanNode scan, PlanningContext& planning);

/// Plans an aggregate over the rows of `scan`. The scan must have no output columns yet, and the aggregate's
/// expressions must be over the star. Groups go into a dense array if there are few, and into a hash table otherwise.
PhysicalPlanPtr aggregate_over_star(ScanNode scan, AggregateNode aggregate, PlanningContext& planning);

}  // namespace coppice::planner

#pragma once

#include "planner/access/read.h"
#include "planner/context.h"
#include "planner/plan/logical_plan.h"

namespace coppice::planner {

/// Makes a bound plan, whose parameters are filled in, into one that can run. It yields the same columns in the same
/// order. `reads`, where given, receives what the plan asks of each table.
PlanPtr optimize(PlanPtr plan, PlanningContext& planning, Reads* reads = nullptr);

}  // namespace coppice::planner

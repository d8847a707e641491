#pragma once

#include <functional>

#include "common/vectors/batch.h"
#include "planner/context.h"
#include "planner/plan/logical_plan.h"

namespace coppice::engine {

/// Optimises and runs a bound plan, and gives `take` its rows in order, on this thread.
void run_plan(planner::PlanPtr plan, planner::PlanningContext& planning, const std::function<void(const Batch&)>& take);

}  // namespace coppice::engine

#pragma once

#include <functional>

#include "common/batch.h"
#include "planner/context.h"
#include "planner/plan.h"

namespace coppice::engine {

/// Optimises and runs a bound plan, and gives `take` its rows in order, on this thread.
void run_plan(planner::PlanPtr plan, planner::Context& context, const std::function<void(const Batch&)>& take);

}  // namespace coppice::engine

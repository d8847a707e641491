#pragma once

#include "planner/context.h"
#include "planner/plan.h"

namespace coppice::planner {

/// Makes a bound plan, whose parameters are filled in, into one that can run. It yields the same columns in the same
/// order.
PlanPtr optimize(PlanPtr plan, Context& context);

}  // namespace coppice::planner

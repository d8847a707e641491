#pragma once

#include <span>
#include <vector>

#include "planner/plan/physical_plan.h"

namespace coppice::exec {

/// Puts a constant in the place of each Parameter whose slot is one of `slots`, throughout a copy of a subquery's plan.
/// Returns the ids of the SharedNodes that read one, whose rows hold for these `values` alone.
std::vector<uint64_t> bind_parameters(planner::PhysicalPlan& plan, std::span<const uint32_t> slots,
                                      std::span<const Value> values);

}  // namespace coppice::exec

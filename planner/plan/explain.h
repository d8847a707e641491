#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "planner/plan/physical_plan.h"

namespace coppice::planner {

/// What one node did in a run.
struct Actuals {
  uint64_t rows = 0;
  uint64_t pages = 0;       ///< read from a cube
  double milliseconds = 0;  ///< from its start to its end, so with its inputs and the consumers that it streams to
};

using Profile = std::map<const PhysicalPlan*, Actuals>;

/// The plan as an indented tree, one line in each string. `profile` may be null.
std::vector<std::string> explain(const PhysicalPlan& plan, const Profile* profile);

}  // namespace coppice::planner

#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "planner/plan/logical_plan.h"

namespace coppice::planner {

/// What one node did in a run.
struct Actuals {
  uint64_t rows = 0;
  double milliseconds = 0;  ///< from its start to its end, so with its inputs and the consumers that it streams to
};

using Profile = std::map<const Plan*, Actuals>;

/// An optimised plan as an indented tree, a line an element. `profile` may be null.
std::vector<std::string> explain(const Plan& plan, const Profile* profile);

}  // namespace coppice::planner

#pragma once

#include <vector>

#include "planner/plan/physical_plan.h"

namespace coppice::planner {

/// The key of each column of a join's two inputs.
struct JoinSides {
  std::vector<ColumnKey> left;
  std::vector<ColumnKey> right;
};

/// Chooses how the join finds its matches: by hashing if it has an equality, else by a binary search if it has a bound,
/// and else by trying every pair.
PhysicalJoinNode plan_join(JoinNode join, const JoinSides& sides);

}  // namespace coppice::planner

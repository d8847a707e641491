#include "exec/join/joiner.h"
#include "exec/operators.h"
#include "exec/rows/collection.h"

namespace coppice::exec {

StreamPtr open_node(const planner::PhysicalJoinNode& node, const planner::PhysicalPlan& plan, Execution& execution) {
  using planner::JoinKind;
  const planner::PhysicalPlan& left = *plan.inputs[0];
  const planner::PhysicalPlan& right = *plan.inputs[1];
  // A bare EXISTS is settled by one right row.
  const bool needs_one_row =
      node.conditions.empty() && !node.test &&
      (node.kind == JoinKind::Semi || node.kind == JoinKind::Anti || node.kind == JoinKind::Mark);
  Collection collection;
  execution.open(right)->in_parallel([&](size_t worker, const Batch& batch) {
    collection.add(worker, batch);
    return !needs_one_row;
  });
  Batch right_rows = collection.take(output_types(right));
  const bool needs_match = node.kind == JoinKind::Inner || node.kind == JoinKind::Right || node.kind == JoinKind::Semi;
  if (right_rows.rows == 0 && needs_match) return chain(0, nullptr);

  const auto joiner = std::make_shared<Joiner>(node, Sides{output_keys(left), output_keys(right)},
                                               std::move(right_rows), execution.context());
  const bool keeps_right_rows = node.kind == JoinKind::Right || node.kind == JoinKind::Full;
  return chain(keeps_right_rows ? 2 : 1, [joiner, &left, &execution](size_t part) {
    if (part == 1) return joiner->unmatched_right_rows(output_types(left));
    return expand_batches(execution.open(left), [&joiner = *joiner](const Batch& batch) { return joiner.join(batch); });
  });
}

}  // namespace coppice::exec

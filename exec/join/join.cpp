#include "exec/join/joiner.h"
#include "exec/operators.h"
#include "exec/rows/collection.h"

namespace coppice::exec {

void run_join(const planner::Plan& plan, Sink& sink, Execution& execution) {
  using planner::JoinKind;
  const auto& node = *plan.as<planner::JoinNode>();
  const planner::Plan& left = *plan.inputs[0];
  const planner::Plan& right = *plan.inputs[1];

  // A bare EXISTS is settled by one right row.
  const bool needs_one_row =
      node.conditions.empty() && !node.test &&
      (node.kind == JoinKind::Semi || node.kind == JoinKind::Anti || node.kind == JoinKind::Mark);
  Collection collection(true);
  FunctionSink collect(true, [&](size_t worker, const Batch& batch) {
    return collection.consume(worker, batch) && !(needs_one_row && batch.rows > 0);
  });
  execution.run(right, collect);
  Batch right_rows = collection.take(planner::output_types(right));
  const bool needs_match = node.kind == JoinKind::Inner || node.kind == JoinKind::Right || node.kind == JoinKind::Semi;
  if (right_rows.rows == 0 && needs_match) return;

  const Sides sides{planner::output_keys(left), planner::output_keys(right)};
  Joiner joiner(node, sides, std::move(right_rows), sink, execution.context());
  execution.run(left, joiner);
  joiner.finish(planner::output_types(left));
}

}  // namespace coppice::exec

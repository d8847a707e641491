// WITH queries that are computed once, and recursive ones.
#include "algorithms/key_table.h"
#include "exec/operators.h"
#include "exec/rows/collection.h"

namespace coppice::exec {

namespace {

StreamPtr stream_of(const Batch& rows, const QueryContext& context) {
  return make_rows(rows.rows, [rows](size_t first, size_t count) { return rows.slice(first, count); }, context);
}

Generator<Batch> recurse(const planner::RecursiveNode& node, const planner::PhysicalPlan& plan, Execution& execution) {
  const std::vector<Type> types = output_types(plan);
  KeyTable seen(types);
  Batch previous;
  for (size_t input = 0; input == 0 || previous.rows > 0; input = 1) {
    std::vector<Batch> round;
    execution.working_tables[node.id] = previous;
    for (Batch& batch : execution.rows_of(*plan.inputs[input])) {
      if (!node.all) batch = batch.gather(seen.add_unseen(batch.columns, batch.rows));
      round.push_back(batch);
      co_yield std::move(batch);
      // Another use of the same WITH query may have run while this one was paused.
      execution.working_tables[node.id] = previous;
    }
    // Each round would otherwise keep the text of all those before it alive.
    previous = detach_text(concatenate_in_parallel(types, std::move(round)));
  }
}

}  // namespace

StreamPtr open_node(const planner::SharedNode& node, const planner::PhysicalPlan& plan, Execution& execution) {
  if (!execution.shared_rows.contains(node.id))
    execution.shared_rows.emplace(node.id, execution.collect(*plan.inputs[0]));
  return stream_of(execution.shared_rows.at(node.id), execution.context());
}

StreamPtr open_node(const planner::RecursiveNode& node, const planner::PhysicalPlan& plan, Execution& execution) {
  return generate([&] { return recurse(node, plan, execution); });
}

StreamPtr open_node(const planner::WorkingTableNode& node, const planner::PhysicalPlan& /*plan*/,
                    Execution& execution) {
  return stream_of(execution.working_tables.at(node.id), execution.context());
}

}  // namespace coppice::exec

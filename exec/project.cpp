#include "exec/operators.h"
#include "exec/rows/projection.h"

namespace coppice::exec {

StreamPtr open_node(const planner::ProjectNode& node, const planner::PhysicalPlan& plan, Execution& execution) {
  const std::vector<expression::ColumnKey> layout = output_keys(*plan.inputs[0]);
  Projection projection;
  for (const planner::Output& column : node.columns) projection.add(column.expr, layout);
  return map_batches(execution.open(*plan.inputs[0]),
                     [projection = std::move(projection)](const Batch& batch) { return projection.apply(batch); });
}

}  // namespace coppice::exec

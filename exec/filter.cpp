#include "common/vectors/buffer.h"
#include "exec/operators.h"
#include "expression/evaluation/evaluator.h"
#include "expression/tree/build.h"

namespace coppice::exec {

StreamPtr open_node(const planner::FilterNode& node, const planner::PhysicalPlan& plan, Execution& execution) {
  const expression::Evaluator condition(expression::make_and(node.conditions), output_keys(*plan.inputs[0]));
  return map_batches(execution.open(*plan.inputs[0]), [condition](const Batch& batch) {
    Buffer<uint32_t> selected(batch.rows);
    selected.resize(condition.select(batch, selected.data()));
    return selected.size() == batch.rows ? batch : selected.empty() ? Batch() : batch.gather(selected);
  });
}

}  // namespace coppice::exec

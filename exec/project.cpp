#include "exec/operators.h"
#include "exec/rows/projection.h"

namespace coppice::exec {

void run_project(const planner::Plan& plan, Sink& sink, Execution& execution) {
  const planner::Plan& input = *plan.inputs[0];
  const std::vector<expression::ColumnKey> layout = planner::output_keys(input);
  Projection projection;
  for (const planner::Output& column : plan.as<planner::ProjectNode>()->columns) projection.add(column.expr, layout);
  FunctionSink project(sink.is_parallel(), [&](size_t worker, const Batch& batch) {
    return sink.consume(worker, projection.apply(batch));
  });
  execution.run(input, project);
}

}  // namespace coppice::exec

#include "common/vectors/buffer.h"
#include "exec/operators.h"
#include "expression/evaluation/evaluator.h"
#include "expression/tree/build.h"

namespace coppice::exec {

void run_filter(const planner::Plan& plan, Sink& sink, Execution& execution) {
  const planner::Plan& input = *plan.inputs[0];
  const expression::Evaluator condition(expression::make_and(plan.as<planner::FilterNode>()->conditions),
                                        planner::output_keys(input));
  FunctionSink filter(sink.is_parallel(), [&](size_t worker, const Batch& batch) {
    Buffer<uint32_t> selected(batch.rows);
    selected.resize(condition.select(batch, selected.data()));
    if (selected.empty()) return true;
    return selected.size() == batch.rows ? sink.consume(worker, batch) : sink.consume(worker, batch.gather(selected));
  });
  execution.run(input, filter);
}

}  // namespace coppice::exec

#include "common/vectors/vector_builder.h"
#include "exec/operators.h"
#include "exec/rows/delivery.h"
#include "expression/evaluation/evaluator.h"

namespace coppice::exec {

void run_values(const planner::Plan& plan, Sink& sink, Execution& execution) {
  const auto& node = *plan.as<planner::ValuesNode>();
  const auto evaluate = [&](size_t first, size_t count) {
    Batch batch{{}, count};
    batch.columns.reserve(node.columns.size());
    for (size_t column = 0; column < node.columns.size(); ++column) {
      VectorBuilder values(node.columns[column]->type, count);
      for (const expression::Exprs& row : std::span(node.rows).subspan(first, count)) {
        values.append_value(expression::evaluate_constant(row[column]));
      }
      batch.columns.push_back(values.finish());
    }
    return batch;
  };
  deliver_rows(node.rows.size(), evaluate, sink, execution.context());
}

}  // namespace coppice::exec

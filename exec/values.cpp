#include "common/vectors/vector_builder.h"
#include "exec/operators.h"
#include "expression/evaluation/evaluator.h"

namespace coppice::exec {

StreamPtr open_node(const planner::SourceNode& node, const planner::PhysicalPlan& /*plan*/, Execution& execution) {
  return make_batches(
      node.batches->size(), [&node](size_t index) { return (*node.batches)[index]; }, execution.context());
}

StreamPtr open_node(const planner::ValuesNode& node, const planner::PhysicalPlan& /*plan*/, Execution& execution) {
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
  return make_rows(node.rows.size(), evaluate, execution.context());
}

}  // namespace coppice::exec

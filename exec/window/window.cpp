#include "exec/operators.h"
#include "exec/rows/collection.h"
#include "exec/rows/reorder.h"
#include "exec/window/functions.h"
#include "expression/aggregates/accumulator.h"

namespace coppice::exec {
namespace {

using planner::WindowCall;
using Kind = WindowCall::Kind;

/// What a call reads from rows other than the current one.
expression::Exprs inputs_of(const WindowCall& call) {
  if (call.kind == Kind::Aggregate) return accumulator_inputs(call.aggregate);
  return call.kind <= Kind::Ntile ? expression::Exprs() : expression::Exprs{call.arguments[0]};
}

SortedRows sort_rows(Batch rows, std::span<const SortColumn> columns, size_t partition_columns,
                     const QueryContext& context) {
  const Buffer<uint32_t> order = sort_order(rows, columns, context);
  rows = reorder(std::move(rows), order, context);
  return {rows, Runs(rows, columns.first(partition_columns), context), Runs(rows, columns, context)};
}

WindowFunction make_function(const WindowCall& call, Layout layout, Batch inputs, const SortedRows& sorted,
                             std::span<const SortColumn> order, const QueryContext& context) {
  if (call.kind <= Kind::Ntile) return make_ranking(call, layout);
  if (call.kind == Kind::Lag || call.kind == Kind::Lead) return make_neighbour(call, layout, inputs.columns[0]);
  Frames frames(call, sorted, order);
  if (call.kind != Kind::Aggregate) return make_frame_value(call, layout, inputs.columns[0], std::move(frames));
  return make_frame_aggregate(call.aggregate, std::move(inputs), std::move(frames), context);
}

}  // namespace

StreamPtr open_node(const planner::WindowNode& node, const planner::PhysicalPlan& plan, Execution& execution) {
  const expression::Exprs columns = planner::output_columns(*plan.inputs[0]);
  const std::vector<expression::ColumnKey> layout = keys_of(columns);
  Projection widened(columns, layout);
  std::vector<SortColumn> keys;
  keys.reserve(node.partition.size() + node.order.size());
  for (const expression::ExprPtr& key : node.partition) keys.push_back({widened.find_or_add(key, layout)});
  for (const expression::SortKey& key : node.order) {
    keys.push_back({widened.find_or_add(key.expr, layout), key.descending, key.nulls_first});
  }
  std::vector<std::vector<size_t>> inputs(node.calls.size());
  for (size_t i = 0; i < inputs.size(); ++i) {
    for (const expression::ExprPtr& input : inputs_of(node.calls[i]))
      inputs[i].push_back(widened.find_or_add(input, layout));
  }

  // In order, so that ties are numbered alike on every run, and rows that were loaded sorted need no sort.
  std::vector<Batch> batches;
  for (const Batch& batch : execution.rows_of(*plan.inputs[0])) batches.push_back(widened.apply(batch));
  Batch rows = concatenate_in_parallel(widened.types(), std::move(batches));
  if (rows.rows == 0) return chain(0, nullptr);

  const QueryContext& context = execution.context();
  const auto shared =
      std::make_shared<const SortedRows>(sort_rows(std::move(rows), keys, node.partition.size(), context));
  const SortedRows& sorted = *shared;
  const auto order = std::span(keys).subspan(node.partition.size());
  std::vector<WindowFunction> functions;
  functions.reserve(inputs.size());
  for (size_t i = 0; i < inputs.size(); ++i) {
    functions.push_back(
        make_function(node.calls[i], layout, pick_columns(sorted.rows, inputs[i]), sorted, order, context));
  }
  auto compute = [&node, shared, functions = std::move(functions), width = columns.size()](size_t first, size_t count) {
    const WindowRows window_rows(*shared, {static_cast<uint32_t>(first), static_cast<uint32_t>(first + count)});
    Batch batch = window_rows.batch();
    batch.columns.resize(width);
    for (size_t i = 0; i < functions.size(); ++i)
      batch.columns.push_back(functions[i](window_rows).retyped(node.calls[i].type));
    return batch;
  };
  return make_rows(sorted.rows.rows, std::move(compute), context);
}

}  // namespace coppice::exec

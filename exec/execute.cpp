#include "exec/execute.h"

#include <atomic>
#include <chrono>

#include "common/runtime/error.h"
#include "exec/operators.h"
#include "exec/rows/collection.h"
#include "exec/scan/star_operators.h"

namespace coppice::exec {
namespace {

using planner::Plan;

void run_star(const planner::StarNode& node, Sink& sink, QueryContext& context) {
  expression::Exprs outputs;
  outputs.reserve(node.columns.size());
  for (const planner::Output& column : node.columns) outputs.push_back(column.expr);
  scan_star(node.star, outputs, sink, context);
}

void run_node(const Plan& plan, Sink& sink, Execution& execution) {
  if (const auto* star = plan.as<planner::StarNode>()) return run_star(*star, sink, execution.context());
  if (const auto* source = plan.as<planner::SourceNode>()) return source->source->produce(sink, execution.context());
  if (plan.as<planner::ProjectNode>()) return run_project(plan, sink, execution);
  if (plan.as<planner::AggregateNode>()) return run_aggregate(plan, sink, execution);
  if (plan.as<planner::SortNode>()) return run_sort(plan, sink, execution);
  if (plan.as<planner::FilterNode>()) return run_filter(plan, sink, execution);
  if (plan.as<planner::LimitNode>()) return run_limit(plan, sink, execution);
  if (plan.as<planner::JoinNode>()) return run_join(plan, sink, execution);
  if (plan.as<planner::ApplyNode>()) return run_apply(plan, sink, execution);
  if (plan.as<planner::WindowNode>()) return run_window(plan, sink, execution);
  if (plan.as<planner::SetNode>()) return run_set_operation(plan, sink, execution);
  if (plan.as<planner::ValuesNode>()) return run_values(plan, sink, execution);
  if (plan.as<planner::SeriesNode>()) return run_series(plan, sink, execution);
  throw Bug("a plan was run before it was optimised");
}

}  // namespace

void Execution::run(const Plan& plan, Sink& sink) {
  context().check();
  if (profile_ == nullptr) return run_node(plan, sink, *this);

  std::atomic<uint64_t> rows{0};
  FunctionSink counter(sink.is_parallel(), [&](size_t worker, const Batch& batch) {
    rows += batch.rows;
    return sink.consume(worker, batch);
  });
  const auto start = std::chrono::steady_clock::now();
  run_node(plan, counter, *this);
  planner::Actuals& actuals = (*profile_)[&plan];
  actuals.rows += rows;
  actuals.milliseconds += std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

Batch Execution::collect(const Plan& plan) {
  Collection rows(false);
  run(plan, rows);
  return rows.take(planner::output_types(plan));
}

}  // namespace coppice::exec

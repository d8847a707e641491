#include <algorithm>
#include <atomic>

#include "common/vectors/buffer.h"
#include "exec/aggregate/grouping.h"
#include "exec/operators.h"

namespace coppice::exec {
namespace {

using planner::SetNode;

void run_union(const planner::Plan& plan, Sink& sink, Execution& execution) {
  std::atomic<bool> wanted{true};
  FunctionSink forward(sink.is_parallel(), [&](size_t worker, const Batch& batch) {
    if (!sink.consume(worker, batch)) wanted = false;
    return wanted.load();
  });
  for (const planner::PlanPtr& input : plan.inputs) {
    if (wanted) execution.run(*input, forward);
  }
}

/// How often a row is in the result, from how often it is in each input.
int64_t copies(const SetNode& node, int64_t left, int64_t right) {
  if (!node.all) {
    left = std::min<int64_t>(left, 1);
    right = std::min<int64_t>(right, 1);
  }
  return node.kind == SetNode::Kind::Intersect ? std::min(left, right) : left - right;
}

/// `counted` has distinct rows, and then their two counts.
bool yield_copies(const SetNode& node, const Batch& counted, size_t worker, Sink& sink, QueryContext& context) {
  const Batch rows{{counted.columns.begin(), counted.columns.end() - 2}, counted.rows};
  const auto* left = counted.columns[rows.columns.size()].data<int64_t>();
  const auto* right = counted.columns.back().data<int64_t>();
  Buffer<uint32_t> selected;
  for (uint32_t row = 0; row < rows.rows; ++row) {
    for (int64_t remaining = copies(node, left[row], right[row]); remaining > 0; --remaining) {
      selected.push_back(row);
      if (selected.size() < batch_rows) continue;
      context.check();
      if (!sink.consume(worker, rows.gather(selected))) return false;
      selected.clear();
    }
  }
  return selected.empty() || sink.consume(worker, rows.gather(selected));
}

}  // namespace

void run_set_operation(const planner::Plan& plan, Sink& sink, Execution& execution) {
  const auto& node = *plan.as<SetNode>();
  if (node.kind == SetNode::Kind::Union) return run_union(plan, sink, execution);

  const expression::AggregateCall count = expression::make_aggregate("count", {});
  const Measure counts[] = {{.call = &count, .pass = 0}, {.call = &count, .pass = 1}};
  Grouping grouping(planner::output_types(plan), counts, execution.context());
  execution.run(*plan.inputs[0], grouping);
  grouping.start_next_pass();
  execution.run(*plan.inputs[1], grouping);
  grouping.finish();

  FunctionSink repeat(sink.is_parallel(), [&](size_t worker, const Batch& counted) {
    return yield_copies(node, counted, worker, sink, execution.context());
  });
  grouping.yield(repeat);
}

}  // namespace coppice::exec

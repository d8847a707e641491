#include <algorithm>
#include <atomic>

#include "common/vectors/buffer.h"
#include "exec/aggregate/grouping.h"
#include "exec/operators.h"

namespace coppice::exec {
namespace {

using planner::SetNode;

/// How often a row is in the result, from how often it is in each input.
int64_t copies(const SetNode& node, int64_t left, int64_t right) {
  if (!node.all) {
    left = std::min<int64_t>(left, 1);
    right = std::min<int64_t>(right, 1);
  }
  return node.kind == SetNode::Kind::Intersect ? std::min(left, right) : left - right;
}

/// `counted` has distinct rows, and then their two counts.
Generator<Batch> repeat_rows(const SetNode& node, const Batch& counted, const QueryContext& context) {
  Batch rows = counted;
  rows.columns.resize(node.columns.size());
  const auto* left = counted.columns[rows.columns.size()].data<int64_t>();
  const auto* right = counted.columns.back().data<int64_t>();
  Buffer<uint32_t> selected;
  for (uint32_t row = 0; row < rows.rows; ++row) {
    for (int64_t remaining = copies(node, left[row], right[row]); remaining > 0; --remaining) {
      selected.push_back(row);
      if (selected.size() < batch_rows) continue;
      context.check();
      co_yield rows.gather(selected);
      selected.clear();
    }
  }
  co_yield rows.gather(selected);
}

}  // namespace

StreamPtr open_node(const planner::SetNode& node, const planner::PhysicalPlan& plan, Execution& execution) {
  if (node.kind == SetNode::Kind::Union) {
    return chain(plan.inputs.size(), [&](size_t input) { return execution.open(*plan.inputs[input]); });
  }
  static const expression::AggregateCall count = expression::make_aggregate("count", {});
  static const Measure counts[] = {{.call = &count, .pass = 0}, {.call = &count, .pass = 1}};
  const auto grouping = std::make_shared<Grouping>(output_types(plan), counts, execution.context());
  grouping->add_all(*execution.open(*plan.inputs[0]));
  grouping->start_next_pass();
  grouping->add_all(*execution.open(*plan.inputs[1]));
  grouping->finish();
  return expand_batches(Grouping::results(grouping),
                        [&](const Batch& counted) { return repeat_rows(node, counted, execution.context()); });
}

}  // namespace coppice::exec

#include <algorithm>

#include "algorithms/sort_order.h"
#include "exec/operators.h"
#include "exec/rows/collection.h"
#include "exec/rows/projection.h"
#include "exec/sort/top_rows.h"

namespace coppice::exec {

StreamPtr open_node(const planner::SortNode& node, const planner::PhysicalPlan& plan, Execution& execution) {
  if (node.top == 0) return chain(0, nullptr);
  const expression::Exprs columns = planner::output_columns(*plan.inputs[0]);
  const std::vector<expression::ColumnKey> layout = keys_of(columns);
  Projection with_keys(columns, layout);
  std::vector<SortColumn> order;
  order.reserve(node.keys.size());
  for (const expression::SortKey& key : node.keys) {
    order.push_back({with_keys.find_or_add(key.expr, layout), key.descending, key.nulls_first});
  }

  const auto read_into = [&](auto& store) {
    execution.open(*plan.inputs[0])->in_parallel([&](size_t worker, const Batch& batch) {
      store.add(worker, with_keys.apply(batch));
      return true;
    });
  };
  Batch rows;
  if (node.top) {
    TopRows best(*node.top, with_keys.types(), order, execution.context());
    read_into(best);
    rows = best.take();
  } else {
    Collection all;
    read_into(all);
    rows = all.take(with_keys.types());
  }

  Buffer<uint32_t> sorted = sort_order(rows, order, execution.context());
  rows.columns.resize(columns.size());
  const size_t wanted = std::min(rows.rows, node.top.value_or(rows.rows));
  auto gather = [rows = std::move(rows), sorted = std::move(sorted)](size_t first, size_t count) {
    return rows.gather(Rows(sorted).subspan(first, count));
  };
  return make_rows(wanted, std::move(gather), execution.context());
}

}  // namespace coppice::exec

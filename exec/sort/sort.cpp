#include <algorithm>

#include "algorithms/sort_order.h"
#include "exec/operators.h"
#include "exec/rows/collection.h"
#include "exec/rows/delivery.h"
#include "exec/rows/projection.h"
#include "exec/sort/top_rows.h"

namespace coppice::exec {

void run_sort(const planner::Plan& plan, Sink& sink, Execution& execution) {
  const auto& node = *plan.as<planner::SortNode>();
  if (node.top == 0) return;
  const expression::Exprs columns = planner::output_columns(*plan.inputs[0]);
  const std::vector<expression::ColumnKey> layout = keys_of(columns);
  Projection with_keys(columns, layout);
  std::vector<SortColumn> order;
  order.reserve(node.keys.size());
  for (const expression::SortKey& key : node.keys) {
    order.push_back({with_keys.find_or_add(key.expr, layout), key.descending, key.nulls_first});
  }

  const auto read_into = [&](Sink& store) {
    FunctionSink add_keys(
        true, [&](size_t worker, const Batch& batch) { return store.consume(worker, with_keys.apply(batch)); });
    execution.run(*plan.inputs[0], add_keys);
  };
  Batch rows;
  if (node.top) {
    TopRows best(*node.top, with_keys.types(), order, execution.context());
    read_into(best);
    rows = best.take();
  } else {
    Collection all(true);
    read_into(all);
    rows = all.take(with_keys.types());
  }

  const Buffer<uint32_t> sorted = sort_order(rows, order, execution.context());
  rows.columns.resize(columns.size());
  const auto gather = [&](size_t first, size_t count) { return rows.gather(Rows(sorted).subspan(first, count)); };
  deliver_rows(std::min(rows.rows, node.top.value_or(rows.rows)), gather, sink, execution.context());
}

}  // namespace coppice::exec

#include <algorithm>
#include <limits>

#include "common/runtime/error.h"
#include "exec/operators.h"
#include "expression/evaluation/evaluator.h"

namespace coppice::exec {
namespace {

uint64_t row_count(const expression::ExprPtr& expr, uint64_t when_null, SqlState state, std::string_view clause) {
  const Value count = expr ? expression::evaluate_constant(expr) : Value();
  if (count.is_null()) return when_null;
  if (count.as<int64_t>() < 0) throw Error(state, "{} must not be negative", clause);
  return count.as<uint64_t>();
}

Generator<Batch> limited(const planner::PhysicalPlan& input, uint64_t to_skip, uint64_t to_yield,
                         Execution& execution) {
  if (to_yield == 0) co_return;
  for (const Batch& batch : execution.rows_of(input)) {
    const size_t first = std::min<uint64_t>(to_skip, batch.rows);
    const size_t count = std::min<uint64_t>(to_yield, batch.rows - first);
    to_skip -= first;
    to_yield -= count;
    co_yield batch.slice(first, count);
    if (to_yield == 0) break;
  }
}

}  // namespace

StreamPtr open_node(const planner::LimitNode& node, const planner::PhysicalPlan& plan, Execution& execution) {
  const uint64_t to_yield =
      row_count(node.limit, std::numeric_limits<uint64_t>::max(), sqlstate::invalid_limit, "LIMIT");
  const uint64_t to_skip = row_count(node.offset, 0, sqlstate::invalid_offset, "OFFSET");
  return generate([=, &plan, &execution] { return limited(*plan.inputs[0], to_skip, to_yield, execution); });
}

}  // namespace coppice::exec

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

}  // namespace

void run_limit(const planner::Plan& plan, Sink& sink, Execution& execution) {
  const auto& node = *plan.as<planner::LimitNode>();
  uint64_t to_yield = row_count(node.limit, std::numeric_limits<uint64_t>::max(), sqlstate::invalid_limit, "LIMIT");
  uint64_t to_skip = row_count(node.offset, 0, sqlstate::invalid_offset, "OFFSET");
  if (to_yield == 0) return;

  FunctionSink limit(false, [&](size_t worker, const Batch& batch) {
    const size_t first = std::min<uint64_t>(to_skip, batch.rows);
    const size_t count = std::min<uint64_t>(to_yield, batch.rows - first);
    to_skip -= first;
    to_yield -= count;
    return (count == 0 || sink.consume(worker, batch.slice(first, count))) && to_yield > 0;
  });
  execution.run(*plan.inputs[0], limit);
}

}  // namespace coppice::exec

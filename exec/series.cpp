#include <algorithm>
#include <limits>

#include "common/runtime/error.h"
#include "common/types/interval.h"
#include "common/vectors/vector_builder.h"
#include "exec/operators.h"
#include "expression/evaluation/evaluator.h"
#include "expression/tree/build.h"

namespace coppice::exec {
namespace {

StreamPtr even_steps(Type type, int64_t start, int64_t stop, int64_t step, QueryContext& context) {
  const bool is_empty = step > 0 ? start > stop : start < stop;
  const Int128 rows =
      is_empty ? 0 : std::min<Int128>((Int128{stop} - start) / step + 1, std::numeric_limits<int64_t>::max());
  const auto fill = [=](size_t first, size_t count) {
    Vector values(type, count);
    auto* out = values.mutable_data<uint64_t>();
    // Unsigned, because the product may wrap where the sum does not.
    for (size_t i = 0; i < count; ++i)
      out[i] = static_cast<uint64_t>(start) + (first + i) * static_cast<uint64_t>(step);
    return Batch{{std::move(values)}, count};
  };
  return make_rows(static_cast<size_t>(rows), fill, context);
}

int64_t add_interval(Type type, int64_t timestamp, const Value& interval) {
  const expression::Exprs operands{expression::make_constant(Value::of(type, timestamp)),
                                   expression::make_constant(interval)};
  return expression::evaluate_constant(expression::make_call("+", operands)).as<int64_t>();
}

/// Months differ in length, as do a zone's days. So each value is the one before plus the step, as in PostgreSQL.
Generator<Batch> calendar_steps(const Value& start, int64_t stop, const Value& step, bool ascending,
                                QueryContext& context) {
  const auto precedes = [&](int64_t a, int64_t b) { return ascending ? a < b : a > b; };
  for (auto next = start.as<int64_t>(); !precedes(stop, next);) {
    context.check();
    VectorBuilder values(start.type().in_zone(0));
    while (values.size() < batch_rows && !precedes(stop, next)) {
      values.append(next);
      const int64_t previous = std::exchange(next, add_interval(start.type(), next, step));
      if (!precedes(previous, next)) {
        throw Error(sqlstate::invalid_parameter_value, "the step of generate_series does not always move one way");
      }
    }
    Batch batch;
    batch.rows = values.size();
    batch.columns.push_back(values.finish());
    co_yield std::move(batch);
  }
}

}  // namespace

StreamPtr open_node(const planner::SeriesNode& node, const planner::PhysicalPlan& /*plan*/, Execution& execution) {
  const Value start = expression::evaluate_constant(node.start);
  const Value stop = expression::evaluate_constant(node.stop);
  const Value step = node.step ? expression::evaluate_constant(node.step) : Value::bigint(1);
  if (start.is_null() || stop.is_null() || step.is_null()) return chain(0, nullptr);

  const bool is_interval = step.type().id == TypeId::Interval;
  const auto span = static_cast<int64_t>(step.as<Int128>() >> (is_interval ? 64 : 0));
  if (span == 0) throw Error(sqlstate::invalid_parameter_value, "the step of generate_series must not be zero");
  const Interval parts = is_interval ? unpack_interval(step.as<Int128>()) : Interval();
  if (parts.months == 0 && (parts.days == 0 || start.type().zone == 0)) {
    return even_steps(node.column->type, start.as<int64_t>(), stop.as<int64_t>(), span, execution.context());
  }
  return generate(
      [=, &execution] { return calendar_steps(start, stop.as<int64_t>(), step, span > 0, execution.context()); });
}

}  // namespace coppice::exec

#include <algorithm>

#include "common/runtime/error.h"
#include "exec/window/functions.h"
#include "expression/tree/build.h"

namespace coppice::exec {
namespace {

using Kind = planner::WindowCall::Kind;

/// The second argument of lag, lead and nth_value, which is 1 where it is left out.
expression::Evaluator distance_of(const planner::WindowCall& call, Layout layout) {
  return {call.arguments.size() > 1 ? call.arguments[1] : expression::make_constant(Value::bigint(1)), layout};
}

/// Any distance beyond this leaves every partition, and sums with it cannot overflow.
int64_t bounded(int64_t distance) {
  return std::clamp(distance, -int64_t{no_row}, int64_t{no_row});
}

uint32_t row_within(RowRange range, int64_t row) {
  return row >= range.first && row < range.end ? static_cast<uint32_t>(row) : no_row;
}

/// Counts rows forwards or backwards from a place between two rows. With IGNORE NULLS, only rows that have a value
/// count.
class RowCounter {
 public:
  RowCounter(const Vector& values, bool ignore_nulls) {
    if (!ignore_nulls || !values.nulls()) return;
    counted_ = rows_where(values.size(), [&](size_t row) { return !values.is_null(row); });
    counted_before_.assign(values.size() + 1, 0);
    for (size_t row = 0; row < values.size(); ++row)
      counted_before_[row + 1] = counted_before_[row] + (values.is_null(row) ? 0 : 1);
  }

  /// The `nth` row after the place just before `row`, or before that place if `nth` is negative. It may lie outside
  /// the rows. `nth` is not zero.
  int64_t step(uint32_t row, int64_t nth) const {
    const int64_t offset = nth > 0 ? nth - 1 : nth;
    if (counted_before_.empty()) return row + offset;
    const int64_t position = counted_before_[row] + offset;
    return position >= 0 && position < std::ssize(counted_) ? int64_t{counted_[position]} : -1;
  }

 private:
  Buffer<uint32_t> counted_;
  Buffer<uint32_t> counted_before_;
};

}  // namespace

WindowFunction make_neighbour(const planner::WindowCall& call, Layout layout, Vector values) {
  std::optional<expression::Evaluator> fallback;
  if (call.arguments.size() > 2) {
    const expression::Expr& given = *call.arguments[2];
    if (given.kind != expression::ExprKind::Constant || !given.value.is_null())
      fallback.emplace(call.arguments[2], layout);
  }
  RowCounter counter(values, call.ignore_nulls);
  return [values = std::move(values), counter = std::move(counter), distance = distance_of(call, layout), fallback,
          direction = call.kind == Kind::Lag ? -1 : 1](const WindowRows& window_rows) {
    const Batch batch = window_rows.batch();
    const Vector distances = distance.evaluate(batch);
    Buffer<uint32_t> rows(window_rows.size());
    for (size_t i = 0; i < rows.size(); ++i) {
      const int64_t nth = direction * bounded(distances.data<int64_t>()[i]);
      const int64_t row = nth == 0 ? window_rows.row(i) : counter.step(window_rows.row(i) + (nth > 0 ? 1 : 0), nth);
      rows[i] = distances.is_null(i) ? no_row : row_within(window_rows.partition(i), row);
    }
    Vector found = values.gather_or_null(rows);
    if (!fallback) return found;

    const Buffer<uint32_t> outside =
        rows_where(rows.size(), [&](size_t i) { return rows[i] == no_row && !distances.is_null(i); });
    if (outside.empty()) return found;
    Buffer<uint32_t> choices = consecutive_rows(0, rows.size());
    for (size_t i = 0; i < outside.size(); ++i) choices[outside[i]] = static_cast<uint32_t>(rows.size() + i);
    const Vector both[] = {found, fallback->evaluate(batch.gather(outside))};
    return concatenate(values.type(), both).gather(choices);
  };
}

WindowFunction make_frame_value(const planner::WindowCall& call, Layout layout, Vector values, Frames frames) {
  RowCounter counter(values, call.ignore_nulls);
  return [values = std::move(values), counter = std::move(counter), frames = std::move(frames),
          position = distance_of(call, layout), is_last = call.kind == Kind::LastValue](const WindowRows& window_rows) {
    const Buffer<RowRange> ranges = frames.of(window_rows);
    const Vector positions = position.evaluate(window_rows.batch());
    Buffer<uint32_t> rows(window_rows.size(), no_row);
    for (size_t i = 0; i < rows.size(); ++i) {
      if (positions.is_null(i)) continue;
      const int64_t nth = bounded(positions.data<int64_t>()[i]);
      if (nth <= 0)
        throw Error(sqlstate::invalid_parameter_value, "the position of nth_value must be greater than zero");
      rows[i] = row_within(ranges[i], is_last ? counter.step(ranges[i].end, -nth) : counter.step(ranges[i].first, nth));
    }
    return values.gather_or_null(rows);
  };
}

}  // namespace coppice::exec

#include "planner/access/cube/calendar.h"

#include <algorithm>

#include "common/types/calendar.h"
#include "expression/functions/calls.h"
#include "expression/tree/build.h"

namespace coppice::planner {
namespace {

using expression::ExprKind;
using expression::ExprPtr;
using expression::TimeUnit;
using expression::truncate_timestamp;

bool is_cast_to_date(const expression::Expr& expr) {
  return expr.kind == ExprKind::Cast && expr.type.id == TypeId::Date && expr.children[0]->type.is_timestamp();
}

/// Whether each period of `unit` lies within one period of `longer`. Decades begin a year before centuries do.
bool nests_in(TimeUnit unit, TimeUnit longer) {
  if (unit == TimeUnit::Week || longer == TimeUnit::Week) return unit <= TimeUnit::Day || unit == longer;
  return unit == TimeUnit::Decade ? longer == unit : unit <= longer;
}

bool decides_part(TimeUnit unit, TimeUnit part) {
  if (part == TimeUnit::IsoYear) return nests_in(unit, TimeUnit::Week);
  if (part == TimeUnit::Epoch || part <= TimeUnit::Second) return false;  // these have the fraction of a second
  return nests_in(unit, part > TimeUnit::Millennium ? TimeUnit::Day : part);
}

/// Added to the start of a period, this always lands in the next one.
int64_t longest_period(TimeUnit unit) {
  constexpr int64_t day = microseconds_per_day;
  constexpr int64_t lengths[] = {1,        1000,     1'000'000, 60'000'000, 3'600'000'000, day,          7 * day,
                                 31 * day, 92 * day, 366 * day, 3660 * day, 36'600 * day,  366'000 * day};
  return lengths[static_cast<size_t>(unit)];
}

int64_t microseconds_of(const Value& time) {
  if (time.type().is_timestamp()) return std::clamp(time.as<int64_t>(), first_timestamp, last_timestamp + 1);
  return std::clamp(time.as<int64_t>(), first_day, last_day + 1) * microseconds_per_day;
}

/// `microseconds` begins a period, and `type` is a DATE, a TIMESTAMP or the number of a year.
Value value_of(int64_t microseconds, Type type) {
  if (type.is_timestamp()) return Value::of(type, microseconds);
  const int64_t day = day_of_timestamp(microseconds);
  return Value::of(type, type.id == TypeId::Date ? day : int64_t{civil_from_days(day).year});
}

}  // namespace

std::optional<CalendarLevel> CalendarLevel::of(size_t level, const expression::Expr& expr) {
  const bool is_cast = is_cast_to_date(expr);
  if (const auto call = expression::as_date_trunc(is_cast ? *expr.children[0] : expr)) {
    const bool by_days = is_cast || call->input->type.id == TypeId::Date;
    return CalendarLevel(level, expr.type, by_days ? std::max(call->unit, TimeUnit::Day) : call->unit, call->input);
  }
  if (is_cast) return CalendarLevel(level, expr.type, TimeUnit::Day, expr.children[0]);
  const auto part = expression::as_date_part(expr);
  if (!part || part->unit != TimeUnit::Year || expr.type.physical() != Physical::Int64) return std::nullopt;
  return CalendarLevel(level, expr.type, TimeUnit::Year, part->input);
}

std::vector<CalendarLevel> CalendarLevel::among(const expression::Exprs& levels) {
  std::vector<CalendarLevel> found;
  for (size_t level = 0; level < levels.size(); ++level) {
    if (auto calendar = of(level, *levels[level])) found.push_back(std::move(*calendar));
  }
  std::ranges::sort(found, std::greater(), &CalendarLevel::unit_);
  return found;
}

bool CalendarLevel::decides(const expression::Expr& expr) const {
  if (is_cast_to_date(expr)) return nests_in(unit_, TimeUnit::Day) && same_expr(*expr.children[0], *input_);
  if (const auto call = expression::as_date_trunc(expr)) {
    return nests_in(unit_, call->unit) && same_expr(*call->input, *input_);
  }
  const auto part = expression::as_date_part(expr);
  return part && decides_part(unit_, part->unit) && same_expr(*part->input, *input_);
}

ExprPtr CalendarLevel::start_of(const ExprPtr& value) const {
  if (!type_.is_numeric()) return expression::make_cast(value, input_->type);
  const ExprPtr one = expression::make_constant(Value::bigint(1));
  const ExprPtr year = expression::make_cast(value, TypeId::BigInt);
  return expression::make_cast(expression::make_call("make_date", {year, one, one}), input_->type);
}

ValueSet CalendarLevel::whole_periods(const ValueSet& inputs) const {
  std::vector<ValueRange> ranges;
  for (const ValueRange& range : inputs.ranges()) {
    ValueRange& whole = ranges.emplace_back();
    if (range.high) whole.high = value_of(truncate_timestamp(microseconds_of(*range.high), unit_), inputs.type());
    if (!range.low) continue;
    const int64_t low = microseconds_of(*range.low);
    const int64_t start = truncate_timestamp(low, unit_);
    whole.low =
        value_of(start >= low ? start : truncate_timestamp(start + longest_period(unit_), unit_), inputs.type());
  }
  return {inputs.type(), std::move(ranges), inputs.has_null()};
}

ValueSet CalendarLevel::as_values(const ValueSet& periods) const {
  std::vector<ValueRange> ranges = periods.ranges();
  for (ValueRange& range : ranges) {
    for (std::optional<Value>* bound : {&range.low, &range.high}) {
      if (*bound) *bound = value_of(microseconds_of(**bound), type_);
    }
  }
  return {type_, std::move(ranges), periods.has_null()};
}

}  // namespace coppice::planner

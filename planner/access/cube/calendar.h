#pragma once

#include <optional>
#include <vector>

#include "expression/tree/expr.h"
#include "expression/tree/time_unit.h"

namespace coppice::planner {

/// A level that names the calendar period of a date or a timestamp: `date_trunc(unit, x)`, perhaps cast to DATE,
/// `CAST(x AS DATE)`, or `extract(year FROM x)`.
class CalendarLevel {
 public:
  /// Those among `levels`, the longest periods first.
  static std::vector<CalendarLevel> among(const expression::Exprs& levels);

  size_t level() const { return level_; }
  const expression::ExprPtr& input() const { return input_; }

  /// Whether `expr` is a date_trunc, an extract or a cast to DATE of the input that is the same all through a period.
  bool decides(const expression::Expr& expr) const;

  /// The start of the period in the input's type, from the level's value.
  expression::ExprPtr start_of(const expression::ExprPtr& value) const;

  /// The part of a set of the input's values that is made of whole periods.
  ValueSet whole_periods(const ValueSet& inputs) const;

  /// Whole periods as the level's values.
  ValueSet as_values(const ValueSet& periods) const;

 private:
  CalendarLevel(size_t level, Type type, expression::TimeUnit unit, expression::ExprPtr input)
      : level_(level), type_(type), unit_(unit), input_(std::move(input)) {}

  static std::optional<CalendarLevel> of(size_t level, const expression::Expr& expr);

  size_t level_;
  Type type_;
  expression::TimeUnit unit_;
  expression::ExprPtr input_;
};

}  // namespace coppice::planner

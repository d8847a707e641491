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
  /// Returns the calendar levels among `levels`, those with the longest periods first.
  static std::vector<CalendarLevel> among(const expression::Exprs& levels);

  size_t level() const { return level_; }
  const expression::ExprPtr& input() const { return input_; }

  /// Returns whether `expr` is a date_trunc, an extract or a cast to DATE of the input that is constant within a
  /// period.
  bool decides(const expression::Expr& expr) const;

  /// Converts the level's `value` to the start of its period, in the input's type.
  expression::ExprPtr start_of(const expression::ExprPtr& value) const;

  /// Returns the subset of `inputs` that consists of whole periods.
  ValueSet whole_periods(const ValueSet& inputs) const;

  /// Converts a set of whole periods to the level's values.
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

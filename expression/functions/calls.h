#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "expression/tree/expr.h"
#include "expression/tree/time_unit.h"

// Lets the planner recognise particular calls.
namespace coppice::expression {

/// Returns the function's name if `expr` is a Call, and otherwise an empty string. An operator's name is its symbol,
/// and negation is `-` with one child. Aliases are already resolved: `year(x)` has become `date_part('year', x)`.
///
/// The operands of `+`, `-` and `*` keep their own types where both are in the Int64 form: INTEGER * INTEGER is a
/// BIGINT call with no Cast under it, and so is DECIMAL * INTEGER. Where such a call is in the Int64 form too and the
/// operands are numbers, its value is the plain sum, difference or product of their physical values.
std::string_view function_name(const Expr& expr);

/// `date_trunc(unit, input)` or `date_part(unit, input)`. `input` is a DATE, a TIMESTAMP or a TIMESTAMPTZ taken in UTC.
struct TimeCall {
  TimeUnit unit;
  ExprPtr input;
};

/// These return nothing unless `expr` is such a call with a constant unit. date_trunc of a DATE gives a TIMESTAMP.
std::optional<TimeCall> as_date_trunc(const Expr& expr);
std::optional<TimeCall> as_date_part(const Expr& expr);

/// Rewrites an InSet on `date_trunc(unit, x)`, `CAST(x AS DATE)` or `date_part('year', x)` as the equivalent InSet on
/// `x`. Returns null for any other expression. normalize_filter() does not apply this, because an index or a cube may
/// have been built on the whole expression.
ExprPtr set_on_input(const Expr& in_set);

/// Whether the value of this argument decides the result's type, so that a literal there must not become a Parameter.
bool decides_type(std::string_view function, size_t argument);

/// The names of the functions and the aggregates, sorted.
const std::vector<std::string>& function_names();

}  // namespace coppice::expression

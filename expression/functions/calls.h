#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "expression/tree/expr.h"
#include "expression/tree/time_unit.h"

// How other folders recognise calls.
namespace coppice::expression {

/// The registry's name for the function of a Call, and nothing for any other node. Operators go by their symbol, and a
/// sign is `-` with one child. Other spellings have become the main one: `year(x)` is `date_part('year', x)`.
///
/// The operands of `+`, `-` and `*` keep their own types where both are in the Int64 form: INTEGER * INTEGER is a
/// BIGINT call with no Cast under it, and so is DECIMAL * INTEGER. Where such a call is in the Int64 form too and the
/// operands are numbers, its value is the plain sum, difference or product of their physical values.
std::string_view function_name(const Expr& expr);

/// `date_trunc(unit, input)` or `date_part(unit, input)`. `input` is a DATE or a TIMESTAMP, with no Cast added.
struct TimeCall {
  TimeUnit unit;
  ExprPtr input;
};

/// Nothing unless `expr` is that call with a known constant unit. date_trunc always gives a TIMESTAMP.
std::optional<TimeCall> as_date_trunc(const Expr& expr);
std::optional<TimeCall> as_date_part(const Expr& expr);

/// For an InSet over `date_trunc(unit, x)`, `CAST(x AS DATE)` or `date_part('year', x)`: the InSet over `x` that picks
/// the same rows. Null for anything else. normalize_filter does not do this, because an index or a cube may be built on
/// the whole expression.
ExprPtr set_on_input(const Expr& in_set);

/// Whether a constant at this argument of a function decides the call's type, and so must not become a Parameter.
bool decides_type(std::string_view function, size_t argument);

/// The names of the functions and the aggregates, sorted.
const std::vector<std::string>& function_names();

}  // namespace coppice::expression

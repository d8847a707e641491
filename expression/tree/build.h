#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "common/types/time_zone.h"
#include "expression/tree/expr.h"

// Builds typed expressions. Each function checks its operands, adds the implicit casts, and throws a syntax or type
// error if SQL gives them no meaning. None of them looks at the value of a constant (but see decides_type()), so a
// cached tree stays right for other constants of the same types.
namespace coppice::expression {

ExprPtr make_constant(Value value);
ExprPtr make_untyped_text(std::string_view text);
ExprPtr make_parameter(uint32_t slot, Type type, bool untyped);
ExprPtr make_column(ColumnKey column, Type type, std::string name);

/// An explicit cast. Gives `input` itself where it has the type already.
ExprPtr make_cast(ExprPtr input, Type type);

/// As make_cast(), but a value that cannot be converted gives NULL.
ExprPtr make_try_cast(ExprPtr input, Type type);
/// `input` with `type`, which may differ from its own type only in Type::postgres_id.
ExprPtr with_type(ExprPtr input, Type type);
/// The cast that storing into a column of `type` allows.
ExprPtr make_assignment(ExprPtr input, Type type, std::string_view column_name);

/// Converts `input` to a boolean, or throws an error that names `clause`.
ExprPtr make_condition(ExprPtr input, std::string_view clause);

/// An expression whose physical values are equal, and ordered, as the values of `input` are in SQL. That is `input`
/// itself, except for an INTERVAL or a JSONB: `1 day` equals `24 hours`, and `1.0` equals `1`.
ExprPtr make_comparison_key(ExprPtr input);
ExprPtr make_compare(Comparison comparison, ExprPtr left, ExprPtr right);

/// These flatten nested terms. One term gives that term; none gives TRUE for AND and FALSE for OR.
ExprPtr make_and(Exprs terms);
ExprPtr make_or(Exprs terms);

ExprPtr make_not(ExprPtr input);
ExprPtr make_is_null(ExprPtr input);
ExprPtr make_in_list(ExprPtr input, Exprs list);
ExprPtr make_in_set(ExprPtr input, ValueSet set);

/// `branches` is condition, result, condition, result ... A null `otherwise` means ELSE NULL.
ExprPtr make_case(Exprs branches, ExprPtr otherwise);
/// `branches` is value, result, value, result ... `operand` is evaluated once for each row.
ExprPtr make_simple_case(const ExprPtr& operand, Exprs branches, ExprPtr otherwise);
ExprPtr make_coalesce(Exprs inputs);

/// Calls a function of the registry, whose name may be in any letter case. An operator's name is its symbol, such as
/// `+` or `->>`. Special syntax has a plain name: like, ilike, date_part, substring, strpos, btrim and so on. now() and
/// current_date are not functions here; the binder makes them parameters.
ExprPtr make_call(std::string_view name, Exprs arguments);

/// The same where the last `names.size()` arguments are passed by name. `name` must be in lower case.
ExprPtr make_named_call(std::string_view name, Exprs arguments, std::span<const std::string> names);

/// The name of the session's zone, as a constant.
ExprPtr make_session_zone();

/// Puts `zone` into the type of a TIMESTAMPTZ, or of an array of them, for code that uses the value after binding is
/// over: to print a result, or to add the step of a series or the offset of a frame.
ExprPtr make_zoned(ExprPtr input, TimeZone zone);

/// The type that all of `inputs` convert to, as for the branches of a CASE or a UNION; `what` names that construct.
Type common_type(const Exprs& inputs, std::string_view what);

}  // namespace coppice::expression

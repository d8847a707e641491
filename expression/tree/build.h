#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "expression/tree/expr.h"

// Makes typed expressions: checks the operands, adds the implicit casts, and throws a class 42 error where SQL has no
// meaning for them. Nothing here looks at a constant's value, so a tree is right for any constants of the same types.
namespace coppice::expression {

ExprPtr make_constant(Value value);
ExprPtr make_untyped_text(std::string_view text);
ExprPtr make_parameter(uint32_t slot, Type type, bool untyped);
ExprPtr make_column(ColumnKey column, Type type, std::string name);

/// An explicit cast. Gives `input` itself where it has the type already.
ExprPtr make_cast(ExprPtr input, Type type);

/// The cast that storing into a column of `type` allows.
ExprPtr make_assignment(ExprPtr input, Type type, std::string_view column_name);

/// `input` as a boolean, or an error that names `clause`.
ExprPtr make_condition(ExprPtr input, std::string_view clause);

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
ExprPtr make_coalesce(Exprs inputs);

/// A function of the registry, in any letter case. Operators go by their symbol: + - * / % ^ || ~ ~*, with one argument
/// for a sign. Special syntax goes by a plain name: like and ilike (text, pattern [, escape]), date_part, substring,
/// strpos, btrim, ltrim, rtrim, nullif, greatest, least. The binder supplies now() and current_date as parameters.
ExprPtr make_call(std::string_view name, Exprs arguments);

/// The type that all of `inputs` convert to, as for the branches of a CASE or a UNION; `what` names that construct.
Type common_type(const Exprs& inputs, std::string_view what);

}  // namespace coppice::expression

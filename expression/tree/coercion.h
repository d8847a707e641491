#pragma once

#include <optional>
#include <string>

#include "expression/tree/expr.h"

// The rules for implicit conversions.
namespace coppice::expression {

/// Whether `expr` takes its type from its context: a bare NULL, or untyped text.
inline bool is_adaptable(const Expr& expr) {
  return expr.untyped || expr.type.id == TypeId::Null;
}

/// The narrowest type that both convert to implicitly, or nothing if there is none.
std::optional<Type> wider_type(Type a, Type b);

/// The type that untyped text takes beside a value of another type. Beside a decimal it keeps all of its own digits.
Type type_for_untyped_text(Type neighbour);
/// Whether a value of type `from` may be stored in a column of type `to` without a CAST.
bool is_assignable(Type from, Type to);
/// The type that all of `inputs` convert to. It is VARCHAR if they are only untyped text, and Null if only NULLs.
std::optional<Type> shared_type(const Exprs& inputs);

/// As shared_type(), but untyped text beside any integer is read as a BIGINT, so that it cannot be out of range.
std::optional<Type> comparison_type(const Exprs& inputs);

void cast_all(Exprs& inputs, Type type);

/// Whether `argument` converts implicitly to a function's parameter. BIGINT takes any whole number and any quotient.
/// TIMESTAMP takes a TIMESTAMPTZ as the session's local time.
bool is_passable(const Expr& argument, Type parameter);
ExprPtr passed_as(ExprPtr argument, Type parameter);

/// `INTEGER, VARCHAR`, for messages.
std::string type_names(const Exprs& inputs);

}  // namespace coppice::expression

#pragma once

#include <optional>
#include <string>

#include "expression/tree/expr.h"

// Which conversions happen without a CAST.
namespace coppice::expression {

/// Whether `expr` takes its type from its context: a bare NULL, or untyped text.
inline bool is_adaptable(const Expr& expr) {
  return expr.untyped || expr.type.id == TypeId::Null;
}

/// The narrowest type that both convert to.
std::optional<Type> wider_type(Type a, Type b);

/// The same over all of `inputs` that have a type of their own; else VARCHAR if one is text, and else the NULL type.
std::optional<Type> shared_type(const Exprs& inputs);

/// The type in which to compare `inputs`. Untyped text keeps digits that the others' type would round or refuse.
std::optional<Type> comparison_type(const Exprs& inputs);

void cast_all(Exprs& inputs, Type type);

/// Whether a function's parameter takes `argument`. BIGINT takes any whole number.
bool is_passable(const Expr& argument, Type parameter);
ExprPtr passed_as(ExprPtr argument, Type parameter);

/// `INTEGER, VARCHAR`, for messages.
std::string type_names(const Exprs& inputs);

}  // namespace coppice::expression

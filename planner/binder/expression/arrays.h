#pragma once

#include <optional>

#include "planner/binder/scope.h"

namespace coppice::planner::binder {

/// Returns the elements of an array that is written out, as `ARRAY[...]`, a literal or a parameter, under any casts.
/// `x = ANY` of such a list becomes an IN list, which indexes and cubes can use. Returns nothing for any other array.
std::optional<Exprs> bind_elements(Scope& scope, const ast::Expr& array);

/// Binds `ARRAY[...]` or `ARRAY(query)`. `element_type`, if not null, is that of a cast around it.
ExprPtr bind_array(Scope& scope, const ast::Expr& array, const ast::TypeName* element_type = nullptr);

/// Binds `array[index]`, `array[first:last]` or `jsonb[key]`.
ExprPtr bind_subscript(Scope& scope, const ast::Expr& subscript);

}  // namespace coppice::planner::binder

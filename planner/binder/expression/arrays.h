#pragma once

#include <optional>

#include "planner/binder/scope.h"

// There are no arrays among the types. Drivers write lists as arrays, though, and pg_catalog has array columns. Those
// never hold a value, so they have the type of a bare NULL.
namespace coppice::planner::binder {

/// The elements of `ARRAY[...]` or of a literal such as '{1,2}', under any casts. Nothing where the array is NULL.
std::optional<Exprs> bind_elements(Scope& scope, const ast::Expr& array);

/// What any operation on `array` gives where that is a bare NULL. Throws 0A000 for anything else.
ExprPtr bind_null_array(Scope& scope, const ast::Expr& array);

/// Binds array_to_string, array_length and the like, and gives null for any other call.
ExprPtr bind_array_function(Scope& scope, const ast::Expr& call);

}  // namespace coppice::planner::binder

#pragma once

// Functions that return rows: generate_series, unnest, and those that take JSON or text apart.
//
// All but generate_series compute an array. Their plan is a series of positions from 1 to its length, and their columns
// are the elements at those positions.

#include <string_view>

#include "planner/binder/scope.h"

namespace coppice::planner::binder {

bool is_set_function(std::string_view name);

/// The rows of a call in FROM. `arguments` may read the columns of the items to its left.
Relation bind_set_function(Binder& binder, std::string_view name, Exprs arguments, bool with_ordinality);

/// Binds a call in a select list. Its rows are joined to those of the query, like a lateral subquery's.
ExprPtr add_set_function(Scope& scope, std::string_view name, Exprs arguments);

}  // namespace coppice::planner::binder

#pragma once

#include <string_view>

#include "planner/binder/scope.h"

// The functions by which PostgreSQL's clients read pg_catalog. Each is defined in SQL over its tables.
namespace coppice::planner::binder {

/// Returns null if no such function takes this number of arguments.
ExprPtr call_catalog_function(Scope& scope, std::string_view name, const Exprs& arguments);

/// A cast to regclass, regtype or regnamespace. There are no such types, so a name gives its oid, and an oid its name.
ExprPtr cast_to_identifier(Scope& scope, const ExprPtr& operand, std::string_view type);

}  // namespace coppice::planner::binder

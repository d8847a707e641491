#pragma once

#include <span>
#include <vector>

#include "planner/binder/scope.h"

namespace coppice::planner::binder {

/// Binds a query. A reference to a column of `outer` stays in the plan as a Column that no node of the plan produces.
Relation bind_query(Scope& outer, const ast::Query& query);

/// Gives the type VARCHAR to each column that is a bare NULL.
Relation with_known_types(Binder& binder, Relation query);

/// Binds a SELECT over `from`, with the ORDER BY, LIMIT and OFFSET of `query`.
Relation bind_select(Scope& outer, Relation from, const ast::Select& select, const ast::Query& query);

/// Adds the items of a FROM list to `first`, which may be empty.
Relation bind_from(Scope& outer, Relation first, std::span<const ast::FromItem> items);

/// The columns of a view as it is defined now.
Relation bind_view(Binder& binder, const storage::View& view);

/// The plan of `rows`, which are of the types of `columns` and may read the subqueries of `scope`.
Relation make_values(Scope& scope, std::vector<Exprs> rows, std::span<const Field> columns);

/// New columns with the names and types of `fields`.
NamedColumns new_columns(Binder& binder, std::span<const Field> fields);

}  // namespace coppice::planner::binder

#pragma once

#include <string_view>

#include "planner/binder/query/relation.h"

// Looks up the names of tables and their columns. Errors carry the name's position.
namespace coppice::planner::binder {

/// Throws unless `schema` is empty or exists.
void check_schema(std::string_view schema);

/// Whether the name is in the schema of the user's tables. Throws where its schema does not exist.
bool is_user_name(const ast::TableName& name);

/// Returns the name of a table or a view to create, alter or drop. Throws if it is not in the user's schema.
const std::string& user_name(const ast::TableName& name);

[[noreturn]] void refuse_missing_table(const Binder& binder, const ast::TableName& name);

/// Returns the table to write to or to index. Throws if the name is missing, or is that of a view.
const storage::Table& stored_table(const Binder& binder, const ast::TableName& name);

/// Returns the position of a column in the table. Throws if there is no such column.
size_t column_position(const storage::Table& table, const ast::Name& name);

/// The same for several, none of which may be named twice.
std::vector<size_t> column_positions(const storage::Table& table, const ast::Names& names);

/// Returns a scan of all the columns of `table`, whose name in the query is `alias`.
Relation read_table(Binder& binder, const storage::Table& table, const std::string& alias);

/// The output by which a TableNode returns the id of each row.
Output row_id_output(Binder& binder);

}  // namespace coppice::planner::binder

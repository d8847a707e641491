#pragma once

#include <string_view>

#include "planner/binder/query/relation.h"

// Looks up the names of tables and their columns. Errors carry the name's position.
namespace coppice::planner::binder {

/// Throws unless `schema` is empty or exists.
void check_schema(std::string_view schema);

/// Whether the name is in the schema of the user's tables. Throws where its schema does not exist.
bool is_user_name(const ast::TableName& name);

/// The name of a table or a view to create, change or drop. Throws where it is in another schema than the user's.
const std::string& user_name(const ast::TableName& name);

[[noreturn]] void refuse_missing_table(const Binder& binder, const ast::TableName& name);

/// The stored table to change or to build on. Throws for a view.
const storage::Table& stored_table(const Binder& binder, const ast::TableName& name);

/// A position in the table's columns.
size_t column_position(const storage::Table& table, const ast::Name& name);

/// The same for several, none of which may be named twice.
std::vector<size_t> column_positions(const storage::Table& table, const ast::Names& names);

/// Reads all the columns of `table`, which goes by `alias`.
Relation read_table(Binder& binder, const storage::Table& table, const std::string& alias);

}  // namespace coppice::planner::binder

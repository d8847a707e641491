#pragma once

#include <string_view>

#include "parser/statement.h"
#include "planner/binder/binder.h"

// Each kind of statement other than a query.
namespace coppice::planner::binder {

// Writes of rows.
BoundStatement bind_insert(Binder& binder, const ast::Insert& insert);
BoundStatement bind_change(Binder& binder, const ast::Change& change);
BoundStatement bind_copy(const Binder& binder, const ast::Copy& copy);

// Tables and views.
BoundStatement bind_create_table(Binder& binder, const ast::CreateTable& create);
BoundStatement bind_create_table_as(Binder& binder, const ast::CreateTableAs& create);
BoundStatement bind_create_view(Binder& binder, const ast::CreateView& create);
BoundStatement bind_drop_relations(const Binder& binder, const ast::Drop& drop);
BoundStatement bind_alter_table(Binder& binder, const ast::AlterTable& alter);

// Indexes and cubes. `sql` is the whole statement.
BoundStatement bind_create_index(Binder& binder, const ast::CreateIndex& create, std::string_view sql);
BoundStatement bind_create_cube(Binder& binder, const ast::CreateCube& create, std::string_view sql);
BoundStatement bind_drop_structure(const Binder& binder, const ast::Drop& drop);

// Queries of the catalog.
Query bind_show_tables(Binder& binder);
Query bind_describe(Binder& binder, const ast::Describe& describe);

/// Whether `expr` is the same whenever it is evaluated on the same row: it reads neither the clock nor random().
bool is_immutable(const expression::Expr& expr);

}  // namespace coppice::planner::binder

// INSERT, UPDATE, DELETE and COPY.
#include <algorithm>
#include <numeric>
#include <utility>

#include "expression/tree/build.h"
#include "planner/binder/expression/expressions.h"
#include "planner/binder/postgres/catalog.h"
#include "planner/binder/query/common_tables.h"
#include "planner/binder/query/queries.h"
#include "planner/binder/query/subqueries.h"
#include "planner/binder/statement/statements.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;

ExprPtr default_of(const storage::Column& column) {
  return make_constant(column.default_value.is_null() ? Value::null(column.type) : column.default_value);
}

ExprPtr bind_stored_value(Scope& scope, const ast::Expr& value, const storage::Column& column, const Clause& clause) {
  if (value.kind == ast::Expr::Kind::Default) return default_of(column);
  return at_position(value.position,
                     [&] { return make_assignment(bind_expression(scope, value, clause), column.type, column.name); });
}

const std::string& name_of(const ast::Target& target) {
  return target.alias.text.empty() ? target.table.name : target.alias.text;
}

/// The positions of the columns that `count` values go to.
std::vector<size_t> target_columns(const storage::Table& table, const ast::Names& names, size_t count) {
  std::vector<size_t> positions = column_positions(table, names);
  if (names.empty()) {
    positions.resize(std::min(count, table.columns.size()));
    std::iota(positions.begin(), positions.end(), 0);
  }
  if (positions.size() != count)
    throw Error(sqlstate::syntax_error, "INSERT has {} values for {} columns", count, positions.size());
  return positions;
}

/// Each value takes its column's type by itself, without a type that all the rows share.
Relation bind_inserted_values(Scope& outer, const std::vector<ast::Exprs>& written, const storage::Table& table,
                              std::span<const size_t> targets) {
  Scope scope(outer, {});
  std::vector<Exprs> rows(written.size());
  for (size_t row = 0; row < written.size(); ++row) {
    if (written[row].size() != targets.size()) {
      throw Error(sqlstate::syntax_error, "this row has {} values for {} columns", written[row].size(), targets.size())
          .at(written[row][0].position);
    }
    rows[row].reserve(targets.size());
    for (size_t i = 0; i < targets.size(); ++i) {
      rows[row].push_back(bind_stored_value(scope, written[row][i], table.columns[targets[i]],
                                            {.name = "VALUES", .open_literals = true}));
    }
  }
  std::vector<Field> fields;
  for (const size_t target : targets) fields.push_back({table.columns[target].name, table.columns[target].type});
  return make_values(scope, std::move(rows), fields);
}

PlanPtr bind_inserted_rows(Scope& outer, const ast::Insert& insert, const storage::Table& table) {
  Relation source{one_row()};
  std::vector<size_t> targets;
  if (insert.query) {
    const ast::Query& query = *insert.query;
    if (!query.rows.empty() && query.with.empty() && query.order.empty() && !query.limit && !query.offset) {
      targets = target_columns(table, insert.columns, query.rows[0].size());
      source = bind_inserted_values(outer, query.rows, table, targets);
      if (insert.columns.empty() && targets.size() == table.columns.size()) return std::move(source.plan);
    } else {
      source = bind_query(outer, query);
      targets = target_columns(table, insert.columns, source.columns.size());
    }
  }
  NamedColumns row;
  for (const storage::Column& column : table.columns) row.push_back({column.name, default_of(column)});
  for (size_t i = 0; i < targets.size(); ++i) {
    const storage::Column& column = table.columns[targets[i]];
    const NamedColumn& value = source.columns[i];
    row[targets[i]].expr =
        value.untyped ? make_cast(value.expr, column.type) : make_assignment(value.expr, column.type, column.name);
  }
  return project(outer.binder, std::move(source.plan), std::move(row)).plan;
}

/// The table's columns after SET. They are the first of `scope`.
NamedColumns bind_assignments(Scope& scope, const storage::Table& table,
                              const std::vector<ast::Assignment>& assignments, const Clause& clause,
                              std::vector<storage::ColumnId>& assigned) {
  NamedColumns row(scope.columns.begin(), scope.columns.begin() + static_cast<ptrdiff_t>(table.columns.size()));
  for (const ast::Assignment& assignment : assignments) {
    const size_t position = column_position(table, assignment.column);
    const storage::Column& column = table.columns[position];
    if (std::ranges::count(assigned, column.id) > 0)
      throw Error(sqlstate::syntax_error, "the column \"{}\" is set twice", column.name).at(assignment.column.position);
    assigned.push_back(column.id);
    row[position].expr = bind_stored_value(scope, assignment.value, column, clause);
  }
  return row;
}

void check_conflict_target(const storage::Table& table, const ast::OnConflict& conflict) {
  std::vector<storage::ColumnId> named;
  for (const size_t position : column_positions(table, conflict.columns)) named.push_back(table.columns[position].id);
  const bool needs_key = !named.empty() || !conflict.assignments.empty();
  if (needs_key && table.primary_key.empty())
    throw Error(sqlstate::invalid_column_reference, "ON CONFLICT needs a primary key, and {} has none", table.name);
  if (!named.empty() && !std::ranges::is_permutation(named, table.primary_key))
    throw Error(sqlstate::invalid_column_reference, "ON CONFLICT must name the columns of the primary key of {}",
                table.name);
}

/// Subqueries are joined to the proposed rows, and their results are added to the columns of `rows`.
ConflictUpdate bind_conflict_update(Scope& outer, const ast::Insert& insert, const storage::Table& table,
                                    PlanPtr& rows) {
  constexpr Clause clause{.name = "ON CONFLICT", .open_literals = true};
  Scope scope(outer, {});
  for (const storage::Column& column : table.columns)
    scope.columns.push_back({column.name, outer.binder.new_column(column.type, column.name), name_of(insert.target)});
  const Exprs existing = exprs_of(scope.columns);
  Exprs proposed = output_columns(*rows);
  for (size_t i = 0; i < proposed.size(); ++i)
    scope.columns.push_back({table.columns[i].name, proposed[i], "excluded", true});

  ConflictUpdate update;
  std::vector<storage::ColumnId> assigned;
  update.values = exprs_of(bind_assignments(scope, table, insert.on_conflict->assignments, clause, assigned));
  if (insert.on_conflict->where) update.condition = bind_condition(scope, *insert.on_conflict->where, clause);

  if (!scope.subqueries.empty()) {
    Exprs results;
    for (const Subquery& subquery : scope.subqueries) results.push_back(subquery.column);
    rows = join_subqueries(scope, std::move(rows), results);
    for (const ExprPtr& column : columns_read(*rows)) {
      if (std::ranges::count(existing, column->column, &Expr::column) > 0)
        throw parser::not_supported("a subquery in ON CONFLICT that depends on the existing row");
    }
    proposed.insert(proposed.end(), results.begin(), results.end());
    ProjectNode kept;
    for (const ExprPtr& column : proposed) kept.columns.push_back({column->column, column, column->name});
    rows = make_plan(std::move(kept), std::move(rows));
  }
  for (const Exprs* columns : {&existing, &std::as_const(proposed)}) {
    for (const ExprPtr& column : *columns) update.layout.push_back(column->column);
  }
  return update;
}

}  // namespace

BoundStatement bind_insert(Binder& binder, const ast::Insert& insert) {
  const storage::Table& table = stored_table(binder, insert.target.table);
  Scope root(binder);
  CommonTables with(root, insert.with);
  Insert bound{table.id, at_position(insert.query ? insert.query->position : insert.target.table.position,
                                     [&] { return bind_inserted_rows(with.scope(), insert, table); })};
  if (!insert.on_conflict) return bound;
  at_position(insert.on_conflict->position, [&] { check_conflict_target(table, *insert.on_conflict); });
  if (!insert.on_conflict->assignments.empty()) {
    bound.on_conflict = Insert::OnConflict::DoUpdate;
    bound.update = bind_conflict_update(with.scope(), insert, table, bound.rows);
  } else if (!table.primary_key.empty()) {
    bound.on_conflict = Insert::OnConflict::DoNothing;
  }
  return bound;
}

BoundStatement bind_change(Binder& binder, const ast::Change& change) {
  const storage::Table& table = stored_table(binder, change.target.table);
  Scope root(binder);
  CommonTables with(root, change.with);
  Relation target = read_table(binder, table, name_of(change.target));
  const Output row_id = row_id_output(binder);
  target.plan->as<TableNode>()->columns.push_back(row_id);

  Relation rows = bind_from(with.scope(), std::move(target), change.from);
  Scope scope(with.scope(), std::move(rows.columns));
  if (change.where) {
    const ExprPtr where = bind_condition(scope, *change.where, {.name = "WHERE", .open_literals = true});
    rows.plan = filter(scope, std::move(rows.plan), where);
  }
  NamedColumns result{{row_id.name, column_of(row_id)}};
  if (change.assignments.empty()) {
    rows = project(binder, std::move(rows.plan), std::move(result));
    return Delete{table.id,
                  change.from.empty() ? std::move(rows.plan) : without_duplicates(binder, std::move(rows)).plan};
  }

  Update bound{table.id};
  // A row that joins with several is changed once, by any one of them.
  if (!change.from.empty()) rows.plan = first_rows(binder, std::move(rows.plan), {column_of(row_id)}, {});
  std::ranges::move(
      bind_assignments(scope, table, change.assignments, {.name = "SET", .open_literals = true}, bound.assigned),
      std::back_inserter(result));
  rows.plan = join_subqueries(scope, std::move(rows.plan), exprs_of(result));
  bound.rows = project(binder, std::move(rows.plan), std::move(result)).plan;
  return bound;
}

BoundStatement bind_copy(const Binder& binder, const ast::Copy& copy) {
  CopyFrom bound{user_name(copy.table), {}, copy.file, copy.options};
  if (copy.columns.empty() && !binder.snapshot.find_view(bound.table)) return bound;
  const storage::Table& table = stored_table(binder, copy.table);
  for (const size_t position : column_positions(table, copy.columns))
    bound.columns.push_back(table.columns[position].name);
  return bound;
}

}  // namespace coppice::planner::binder

#include "planner/binder/scope.h"

#include <algorithm>

#include "common/text/names.h"
#include "planner/binder/postgres/catalog.h"

namespace coppice::planner::binder {
namespace {

bool is_in_table(const NamedColumn& column, const ast::Expr& name) {
  return name.qualifier.empty() ? !column.needs_qualifier : same_name(column.table, name.qualifier);
}

const NamedColumn* find_in(const NamedColumns& columns, const ast::Expr& name) {
  const NamedColumn* found = nullptr;
  for (const NamedColumn& column : columns) {
    if (!same_name(column.name, name.name) || !is_in_table(column, name)) continue;
    if (found && !found->table.empty() && !column.table.empty() && found->table != column.table) {
      throw Error(sqlstate::ambiguous_column, "the column \"{0}\" is ambiguous; write {1}.{0} or {2}.{0}", name.name,
                  found->table, column.table);
    }
    if (found) throw Error(sqlstate::ambiguous_column, "the column \"{}\" is ambiguous", name.name);
    found = &column;
  }
  if (found || !name.qualifier.empty()) return found;
  const auto row = std::ranges::find_if(
      columns, [&](const NamedColumn& column) { return column.is_whole_row && same_name(column.table, name.name); });
  return row == columns.end() ? nullptr : &*row;
}

bool has_table(const Scope& scope, std::string_view table) {
  return std::ranges::any_of(scope.columns, [&](const NamedColumn& column) { return same_name(column.table, table); });
}

[[noreturn]] void refuse_table(const Scope& innermost, std::string_view table) {
  std::vector<std::string> known;
  for (const Scope* scope = &innermost; scope; scope = scope->outer) {
    for (const NamedColumn& column : scope->columns) {
      if (!column.table.empty() && (known.empty() || known.back() != column.table)) known.push_back(column.table);
    }
  }
  throw Error(sqlstate::undefined_table, "no table \"{}\" can be seen from here in FROM{}", table,
              suggestion_for(table, known));
}

[[noreturn]] void refuse_column(const Scope& innermost, const ast::Expr& name) {
  constexpr size_t most_tables_named = 5;
  std::vector<std::string> known;
  std::vector<std::string> tables;
  for (const Scope* scope = &innermost; scope; scope = scope->outer) {
    for (const NamedColumn& column : scope->columns) {
      if (!is_in_table(column, name)) continue;
      known.push_back(column.name);
      if (!column.table.empty() && tables.size() <= most_tables_named && !has_name(tables, column.table))
        tables.push_back(column.table);
    }
  }
  if (known.empty() && !name.qualifier.empty()) refuse_table(innermost, name.qualifier);
  if (name.qualifier.empty()) {
    for (const NamedColumn& alias : innermost.aliases) known.push_back(alias.name);
  }
  std::string place;
  if (tables.size() <= most_tables_named) {
    for (const std::string& table : tables) place.append(place.empty() ? " in " : " or ").append(table);
  }
  throw Error(sqlstate::undefined_column, "no column \"{}\"{}{}", name.name, place, suggestion_for(name.name, known));
}

/// Whether `expr` reads a column that `is_wanted` picks, itself or through one of the scope's subqueries.
bool reads(const Scope& scope, const ExprPtr& expr, const std::function<bool(ColumnKey)>& is_wanted) {
  return std::ranges::any_of(expression::columns_of({expr}), [&](const ExprPtr& column) {
    if (is_wanted(column->column)) return true;
    return std::ranges::any_of(scope.subqueries, [&](const Subquery& subquery) {
      if (subquery.column->column != column->column) return false;
      if (subquery.test && reads(scope, subquery.test, is_wanted)) return true;
      return std::ranges::any_of(columns_read(*subquery.plan), is_wanted, &expression::Expr::column);
    });
  });
}

}  // namespace

const NamedColumn* Scope::find_own(const ast::Expr& name) const {
  return find_in(columns, name);
}

const NamedColumn& Scope::resolve(const ast::Expr& name) const {
  check_schema(name.schema);
  for (const Scope* scope = this; scope; scope = scope->outer) {
    if (const NamedColumn* column = scope->find_own(name)) return *column;
    if (!name.qualifier.empty() && has_table(*scope, name.qualifier)) break;
  }
  const NamedColumn* alias = find_in(aliases, name);
  // A second evaluation of a volatile expression would not be the value that the alias names.
  if (!alias || expression::is_volatile(*alias->expr)) refuse_column(*this, name);
  check_allowed(alias->expr, clause);
  binder.charge(*alias->expr);
  return *alias;
}

NamedColumns Scope::expand(const ast::Expr& star) const {
  check_schema(star.schema);
  NamedColumns found;
  for (const Scope* scope = this; scope && found.empty(); scope = star.qualifier.empty() ? nullptr : scope->outer) {
    for (const NamedColumn& column : scope->columns) {
      if (is_in_table(column, star)) found.push_back({column.name, column.expr});
    }
  }
  if (!found.empty()) return found;
  if (star.qualifier.empty()) throw Error(sqlstate::syntax_error, "SELECT * needs a FROM clause");
  refuse_table(*this, star.qualifier);
}

bool Scope::has_aggregate(const ExprPtr& expr) const {
  if (aggregates.empty() && groupings.empty()) return false;
  return reads(*this, expr, [&](ColumnKey key) {
    return std::ranges::find(aggregates, key, &AggregateOutput::key) != aggregates.end() ||
           std::ranges::any_of(groupings, [&](const GroupingCall& call) { return call.column->column == key; });
  });
}

bool Scope::has_window(const ExprPtr& expr) const {
  return !windows.empty() && reads(*this, expr, [&](ColumnKey key) {
    return std::ranges::any_of(windows, [&](const Window& window) { return window.call.key == key; });
  });
}

void Scope::check_allowed(const ExprPtr& expr, const Clause& place) const {
  if (!place.aggregates && has_aggregate(expr)) refuse_aggregate(place);
  if (!place.windows && has_window(expr)) refuse_window(place);
}

void refuse_aggregate(const Clause& clause) {
  throw Error(sqlstate::grouping_error, "an aggregate is not allowed in {}{}", clause.name,
              clause.name == "WHERE" ? "; use HAVING" : "");
}

void refuse_window(const Clause& clause) {
  throw Error(sqlstate::windowing_error, "a window function is not allowed in {}", clause.name);
}

}  // namespace coppice::planner::binder

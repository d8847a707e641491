// The FROM clause: tables, views and joins. An inner join is a cross join under a filter, which the optimiser pushes
// down.
#include <algorithm>
#include <utility>

#include "common/text/names.h"
#include "expression/tree/build.h"
#include "parser/limits.h"
#include "parser/statement.h"
#include "parser/syntax_error.h"
#include "planner/binder/expression/expressions.h"
#include "planner/binder/expression/set_functions.h"
#include "planner/binder/postgres/catalog.h"
#include "planner/binder/query/common_tables.h"
#include "planner/binder/query/decorrelate.h"
#include "planner/binder/query/queries.h"
#include "planner/binder/query/subqueries.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;

Relation bind_item(Scope& outer, Scope& lateral, const ast::FromItem& item);

const SystemTable* find_system_table(const Binder& binder, const std::string& schema, const std::string& name) {
  const std::string full_name = schema + "." + name;
  const auto found = std::ranges::find_if(binder.system_tables,
                                          [&](const SystemTable& table) { return same_name(table.name, full_name); });
  return found == binder.system_tables.end() ? nullptr : &*found;
}

Relation read_system_table(Binder& binder, const ast::TableName& name) {
  const SystemTable* table = find_system_table(binder, name.schema, name.name);
  if (!table) refuse_missing_table(binder, name);
  NamedColumns columns;
  for (const Field& field : table->fields) columns.push_back({field.name, binder.new_column(field.type, field.name)});
  binder.charge(columns.size());
  PlanPtr plan = make_plan(SourceNode{nullptr, table->name, exprs_of(columns)});
  return {std::move(plan), std::move(columns)};
}

Relation bind_table(Scope& outer, const ast::TableName& name) {
  Binder& binder = outer.binder;
  if (!is_user_name(name)) return read_system_table(binder, name);
  std::vector<std::string> common_names;
  for (Scope* scope = &outer; scope && name.schema.empty(); scope = scope->outer) {
    if (!scope->common_table) continue;
    common_names.push_back(scope->common_table->definition->name.text);
    if (same_name(common_names.back(), name.name)) return use_common_table(*scope);
  }
  const storage::TablePtr table = binder.snapshot.find_table(name.name);
  const storage::View* view = binder.snapshot.find_view(name.name);
  if (!table && !view) {
    if (name.schema.empty() && find_system_table(binder, "pg_catalog", name.name))
      return read_system_table(binder, {"pg_catalog", name.name, name.position});
    const std::string suggestion = suggestion_for(name.name, common_names);
    if (suggestion.empty()) refuse_missing_table(binder, name);
    throw Error(sqlstate::undefined_table, "no table \"{}\"{}", name.name, suggestion);
  }
  if (!binder.source.is_view && !has_name(binder.named_relations, name.name))
    binder.named_relations.push_back(table ? table->name : view->name);
  return table ? read_table(binder, *table, {}) : bind_view(binder, *view);
}

Relation bind_function(Scope& lateral, const ast::FromItem& item) {
  const std::string name = lower_case(item.table.name);
  if (!is_set_function(name)) throw parser::not_supported(fmt::format("the table function {}", item.table.name));
  Scope scope(lateral, {});
  Exprs arguments = bind_expressions(scope, item.arguments, {.name = "FROM", .open_literals = true});
  PlanPtr subqueries = scope.subqueries.empty() ? nullptr : join_subqueries(scope, one_row(), arguments);
  Relation series = bind_set_function(scope.binder, name, std::move(arguments), item.with_ordinality);
  if (subqueries) series.plan = join_correlated(scope.binder, std::move(subqueries), std::move(series.plan), {});
  if (!item.alias.text.empty() && series.columns[0].is_whole_row && series.columns[0].name == name)
    series.columns[0].name = item.alias.text;
  return series;
}

/// Keeps each row of a stored table with the given probability.
void apply_sample(Scope& outer, Relation& table, const ast::Exprs& sample) {
  Binder& binder = outer.binder;
  auto* node = table.plan->as<TableNode>();
  if (!node) throw parser::not_supported("TABLESAMPLE of anything but a table");
  Scope scope(binder);
  Exprs arguments = bind_expressions(scope, sample, {.name = "TABLESAMPLE", .subqueries = false});
  const Output& row_id = node->columns.emplace_back(row_id_output(binder));
  // Without a seed, each run of the statement and each table in it gets its own sample.
  const ExprPtr clock = make_call("epoch", {make_parameter(now_slot, TypeId::Timestamp, false)});
  if (arguments.size() == 1)
    arguments.push_back(make_call("+", {clock, make_constant(Value::real(1e5 * static_cast<double>(row_id.key)))}));
  table.plan = make_plan(FilterNode{{make_call("is_in_sample", {column_of(row_id), arguments[0], arguments[1]})}},
                         std::move(table.plan));
}

void append_columns(NamedColumns& left, NamedColumns right) {
  std::string_view checked;
  for (const NamedColumn& column : right) {
    if (column.table.empty() || std::exchange(checked, column.table) == column.table) continue;
    if (std::ranges::none_of(left, [&](const NamedColumn& other) { return same_name(other.table, column.table); }))
      continue;
    throw Error(sqlstate::duplicate_alias, "FROM names \"{}\" twice; give one of them an alias", column.table);
  }
  std::ranges::move(right, std::back_inserter(left));
}

NamedColumn& using_column(NamedColumns& side, const ast::Name& name) {
  NamedColumn* found = nullptr;
  for (NamedColumn& column : side) {
    if (column.needs_qualifier || !same_name(column.name, name.text)) continue;
    if (found)
      throw Error(sqlstate::ambiguous_column, "the join column \"{}\" is ambiguous", name.text).at(name.position);
    found = &column;
  }
  if (found) return *found;
  std::vector<std::string> known;
  for (const NamedColumn& column : side) {
    if (!column.needs_qualifier) known.push_back(column.name);
  }
  throw Error(sqlstate::undefined_column, "the column \"{}\" must be on both sides of the join, and in USING once{}",
              name.text, suggestion_for(name.text, known))
      .at(name.position);
}

ast::Names shared_names(const NamedColumns& left, const NamedColumns& right, Position position) {
  ast::Names names;
  for (const NamedColumn& column : left) {
    const auto matches = [&](const NamedColumn& other) {
      return !other.needs_qualifier && same_name(other.name, column.name);
    };
    if (!column.needs_qualifier && std::ranges::any_of(right, matches)) names.push_back({column.name, position});
  }
  return names;
}

/// Puts one column for each pair of USING at the front of `left`, and returns the join's condition.
ExprPtr merge_columns(Binder& binder, NamedColumns& left, NamedColumns& right, const ast::Join& join) {
  NamedColumns merged;
  Exprs equalities;
  for (const ast::Name& name : join.natural ? shared_names(left, right, join.position) : join.using_columns) {
    NamedColumn& first = using_column(left, name);
    NamedColumn& second = using_column(right, name);
    first.needs_qualifier = second.needs_qualifier = true;
    equalities.push_back(make_compare(Comparison::Equal, first.expr, second.expr));
    ExprPtr value = join.kind == ast::Join::Kind::Right ? second.expr : first.expr;
    if (join.kind == ast::Join::Kind::Full) value = make_coalesce({first.expr, second.expr});
    binder.charge(*value);
    merged.push_back({first.name, std::move(value)});
  }
  left.insert(left.begin(), merged.begin(), merged.end());
  return make_and(std::move(equalities));
}

/// Whether one of the scope's subqueries reads a column of `side`.
bool subqueries_read(Scope& scope, const Plan& side) {
  const std::vector<ColumnKey> keys = output_keys(side);
  return std::ranges::any_of(scope.subqueries, [&](const Subquery& subquery) {
    Exprs read = columns_read(*subquery.plan);
    if (subquery.guard) read.push_back(subquery.guard);
    if (subquery.test) read.push_back(subquery.test);
    return std::ranges::any_of(columns_of(read),
                               [&](const ExprPtr& column) { return std::ranges::count(keys, column->column) > 0; });
  });
}

PlanPtr outer_join(Scope& scope, JoinKind kind, PlanPtr left, PlanPtr right, ExprPtr condition) {
  if (kind != JoinKind::Left && !correlated_columns(*left, *right).empty())
    throw Error(sqlstate::invalid_column_reference, "LATERAL cannot read the left side of a RIGHT or FULL join");
  if (!subqueries_read(scope, *left)) {
    right = join_subqueries(scope, std::move(right), {condition});
  } else if (!subqueries_read(scope, *right)) {
    left = join_subqueries(scope, std::move(left), {condition});
  } else {
    if (kind == JoinKind::Full) throw parser::not_supported("a subquery that reads both sides of a FULL join");
    if (std::exchange(kind, JoinKind::Left) == JoinKind::Right) std::swap(left, right);
    right = filter(scope, std::move(right), std::exchange(condition, make_and({})));
  }
  return join_correlated(scope.binder, std::move(left), std::move(right), {kind, conjuncts(condition)});
}

/// Binds an item to which the columns of `left` are lateral.
Relation bind_right(Scope& outer, Scope& lateral, Relation& left, const ast::FromItem& item) {
  Scope with_left(lateral, std::move(left.columns));
  Relation right = bind_item(outer, with_left, item);
  left.columns = std::move(with_left.columns);
  return right;
}

Relation bind_join(Scope& outer, Scope& lateral, Relation left, const ast::Join& join) {
  Relation right = bind_right(outer, lateral, left, join.right);
  ExprPtr condition = merge_columns(outer.binder, left.columns, right.columns, join);
  append_columns(left.columns, std::move(right.columns));
  Scope scope(outer, std::move(left.columns));
  if (join.condition) condition = bind_condition(scope, *join.condition, {.name = "ON", .open_literals = true});

  using Kind = ast::Join::Kind;
  PlanPtr plan;
  if (join.kind == Kind::Inner) {
    plan = filter(scope, join_correlated(scope.binder, std::move(left.plan), std::move(right.plan), {}), condition);
  } else {
    const JoinKind kind = join.kind == Kind::Left    ? JoinKind::Left
                          : join.kind == Kind::Right ? JoinKind::Right
                                                     : JoinKind::Full;
    plan = outer_join(scope, kind, std::move(left.plan), std::move(right.plan), std::move(condition));
  }
  return {std::move(plan), std::move(scope.columns)};
}

Relation bind_unnamed(Scope& outer, Scope& lateral, const ast::FromItem& item) {
  using Kind = ast::FromItem::Kind;
  if (item.kind == Kind::Table) return bind_table(outer, item.table);
  if (item.kind == Kind::Function) return bind_function(lateral, item);
  if (item.kind == Kind::Subquery) return bind_query(item.lateral ? lateral : outer, *item.query);
  const parser::Nesting nesting(outer.binder.nesting, item.joins.size(), item.table.position);
  Relation result = bind_item(outer, lateral, *item.first);
  for (const ast::Join& join : item.joins) {
    result = at_position(join.position, [&] { return bind_join(outer, lateral, std::move(result), join); });
  }
  return result;
}

Relation bind_item(Scope& outer, Scope& lateral, const ast::FromItem& item) {
  Relation result = at_position(item.table.position, [&] { return bind_unnamed(outer, lateral, item); });
  if (!item.sample.empty()) at_position(item.sample[0].position, [&] { apply_sample(outer, result, item.sample); });
  const std::string& name = item.alias.text.empty() ? item.table.name : item.alias.text;
  if (item.kind == ast::FromItem::Kind::Joined && name.empty()) return result;
  std::erase_if(result.columns, [](const NamedColumn& column) { return column.needs_qualifier; });
  for (NamedColumn& column : result.columns) column.table = name;
  rename_columns(result.columns, item.column_aliases, name);
  return result;
}

}  // namespace

Relation bind_from(Scope& outer, Relation first, std::span<const ast::FromItem> items) {
  check_plan_depth(items.size());
  for (const ast::FromItem& item : items) {
    Relation next = bind_right(outer, outer, first, item);
    at_position(item.table.position, [&] { append_columns(first.columns, std::move(next.columns)); });
    first.plan = first.plan ? join_correlated(outer.binder, std::move(first.plan), std::move(next.plan), {})
                            : std::move(next.plan);
  }
  return first;
}

Relation bind_view(Binder& binder, const storage::View& view) {
  try {
    const parser::ScannedStatement scanned = parser::scan_statement({view.query}, {});
    binder.charge(scanned.literals.size());
    const ast::Statement statement = parser::parse_statement(scanned);
    const Binder::Source user = std::exchange(binder.source, {.literals = scanned.literals, .is_view = true});
    Scope root(binder);
    Relation query = with_known_types(binder, bind_query(root, std::get<ast::Query>(statement)));
    binder.source = user;
    const size_t named = std::min(view.column_names.size(), query.columns.size());
    for (size_t i = 0; i < named; ++i) query.columns[i].name = view.column_names[i];
    return query;
  } catch (const Error& error) {
    // A position in the view's text would mislead, so the error takes that of the view's name.
    const bool is_limit = error.state().code.starts_with("54");
    throw Error(error.state(), "{}{}", is_limit ? "" : "in the view " + view.name + ": ", error.what());
  }
}

}  // namespace coppice::planner::binder

// SHOW TABLES and DESCRIBE, whose rows are known once they are bound.
#include <algorithm>

#include "common/text/value_text.h"
#include "expression/tree/build.h"
#include "planner/binder/postgres/catalog.h"
#include "planner/binder/query/queries.h"
#include "planner/binder/statement/statements.h"

namespace coppice::planner::binder {
namespace {

ExprPtr text(std::string_view value) {
  return expression::make_constant(Value::text(value));
}

ExprPtr text_if(bool present, std::string_view value) {
  return present ? text(value) : expression::make_constant(Value::null(TypeId::Varchar));
}

Query listing(Binder& binder, std::initializer_list<const char*> names, std::vector<Exprs> rows) {
  std::vector<Field> fields;
  for (const char* name : names) fields.push_back({name, TypeId::Varchar});
  binder.charge(rows.size() * fields.size());
  Scope scope(binder);
  PlanPtr plan = make_values(scope, std::move(rows), fields).plan;
  return {std::move(plan), std::move(fields)};
}

Exprs description(const storage::Column& column, bool in_primary_key) {
  return {text(column.name), text(column.type.name()), text(column.not_null ? "NO" : "YES"),
          text_if(in_primary_key, "PRI"), text_if(!column.default_value.is_null(), to_sql(column.default_value))};
}

}  // namespace

Query bind_show_tables(Binder& binder) {
  std::vector<std::string> names;
  names.reserve(binder.snapshot.tables.size() + binder.snapshot.views.size());
  for (const storage::TablePtr& table : binder.snapshot.tables) names.push_back(table->name);
  for (const storage::View& view : binder.snapshot.views) names.push_back(view.name);
  std::ranges::sort(names);
  std::vector<Exprs> rows;
  rows.reserve(names.size());
  for (const std::string& name : names) rows.push_back({text(name)});
  return listing(binder, {"name"}, std::move(rows));
}

Query bind_describe(Binder& binder, const ast::Describe& describe) {
  std::vector<Exprs> rows;
  const auto* name = std::get_if<ast::TableName>(&describe.subject);
  if (const storage::TablePtr table = name && is_user_name(*name) ? binder.snapshot.find_table(name->name) : nullptr) {
    for (const storage::Column& column : table->columns) {
      rows.push_back(description(column, std::ranges::count(table->primary_key, column.id) > 0));
    }
  } else {
    Scope root(binder);
    const Relation subject = name ? bind_from(root, {}, {{{ast::FromItem::Kind::Table, *name}}})
                                  : with_known_types(binder, bind_query(root, std::get<ast::Query>(describe.subject)));
    for (const Field& field : fields_of(subject.columns))
      rows.push_back(description({0, field.name, field.type}, false));
  }
  return listing(binder, {"column_name", "column_type", "null", "key", "default"}, std::move(rows));
}

}  // namespace coppice::planner::binder

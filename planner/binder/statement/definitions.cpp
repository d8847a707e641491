// CREATE, ALTER and DROP of tables and views.
#include <algorithm>

#include "common/text/names.h"
#include "expression/evaluation/evaluator.h"
#include "expression/tree/build.h"
#include "parser/syntax_error.h"
#include "planner/binder/expression/expressions.h"
#include "planner/binder/postgres/catalog.h"
#include "planner/binder/query/queries.h"
#include "planner/binder/statement/statements.h"

namespace coppice::planner::binder {
namespace {

storage::Column bind_column(Binder& binder, const ast::ColumnDefinition& definition) {
  const ast::TypeName& written = definition.type;
  const Type type =
      !written.is_array ? written.type : Type::array_of(written.any_scale ? TypeId::Numeric : written.type);
  storage::Column column{0, definition.name.text, type, definition.not_null, Value::null(type)};

  if (!definition.default_value) return column;
  column.default_value = at_position(definition.default_value->position, [&] {
    Scope scope(binder);
    const ExprPtr value = bind_expression(scope, *definition.default_value, {.name = "DEFAULT", .subqueries = false});
    if (!is_immutable(*value)) throw parser::not_supported("a DEFAULT that is not a constant");
    return expression::evaluate_constant(expression::make_assignment(value, type, column.name));
  });
  return column;
}

void add_distinct_name(std::vector<std::string>& names, const std::string& name) {
  if (has_name(names, name)) throw Error(sqlstate::duplicate_column, "the column \"{}\" is named twice", name);
  check_column_count(names.size() + 1);
  names.push_back(name);
}

/// A query whose columns are to be those of a table or a view.
Relation bind_defining_query(Binder& binder, const ast::Query& query, const ast::Names& given_names) {
  Scope root(binder);
  Relation result = with_known_types(binder, bind_query(root, query));
  rename_columns(result.columns, given_names, "the query");
  std::vector<std::string> names;
  at_position(query.position, [&] {
    for (const NamedColumn& column : result.columns) add_distinct_name(names, column.name);
  });
  return result;
}

/// The views that use one of `names`, also through other views.
std::vector<const storage::View*> dependents_of(const storage::Snapshot& snapshot, std::vector<std::string> names) {
  std::vector<const storage::View*> dependents;
  for (size_t i = 0; i < names.size(); ++i) {
    for (const storage::View& view : snapshot.views) {
      if (!has_name(view.depends_on, names[i]) || has_name(names, view.name)) continue;
      names.push_back(view.name);
      dependents.push_back(&view);
    }
  }
  return dependents;
}

std::vector<Field> fields_in(const storage::Snapshot& snapshot, const Binder& user, const storage::View& view) {
  Binder binder(snapshot, user.system_tables, view.query.size());
  return fields_of(bind_view(binder, view).columns);
}

/// A view is stored as text, so it survives a change where it still binds and has the columns that it had.
bool survives(const Binder& binder, const storage::Snapshot& changed, const storage::View& view) {
  const std::vector<Field> before = fields_in(binder.snapshot, binder, view);
  std::vector<Field> after;
  try {
    after = fields_in(changed, binder, view);
  } catch (const Error&) {
    return false;
  }
  // A `*` may gain columns, unless they would shift the names that the view gives by position.
  if (!view.column_names.empty()) after.resize(before.size());
  return std::ranges::all_of(before, [&](const Field& field) {
    const auto is_same = [&](const Field& other) {
      return same_name(other.name, field.name) && other.type == field.type;
    };
    return std::ranges::count_if(after, is_same) == 1;
  });
}

void check_views_survive(const Binder& binder, const storage::Snapshot& changed, const std::string& relation) {
  for (const storage::View* view : dependents_of(binder.snapshot, {relation})) {
    if (survives(binder, changed, *view)) continue;
    throw Error(sqlstate::dependent_objects_exist, "this change to {} would break the view {}; drop the view first",
                relation, view->name);
  }
}

void check_views_survive(const Binder& binder, const storage::Table& table, const std::string& new_name,
                         std::vector<storage::Column> new_columns) {
  const auto altered = std::make_shared<storage::Table>();
  altered->id = table.id;
  altered->name = new_name;
  altered->columns = std::move(new_columns);
  altered->primary_key = table.primary_key;
  storage::Snapshot changed = binder.snapshot;
  for (storage::TablePtr& known : changed.tables) {
    if (known->id == table.id) known = altered;
  }
  check_views_survive(binder, changed, table.name);
}

[[noreturn]] void refuse_taken_name(const storage::Table& table, const ast::Name& column) {
  throw Error(sqlstate::duplicate_column, "{} already has a column \"{}\"", table.name, column.text)
      .at(column.position);
}

BoundStatement bind_add_column(Binder& binder, const storage::Table& table, const ast::AlterTable& alter) {
  if (table.find_column(alter.column.name.text)) {
    if (alter.if_applicable) return NoAction{};
    refuse_taken_name(table, alter.column.name);
  }
  if (alter.column.primary_key) throw parser::not_supported("adding a primary key to a table that exists");
  check_column_count(table.columns.size() + 1);
  std::vector<storage::Column> columns = table.columns;
  columns.push_back(bind_column(binder, alter.column));
  check_views_survive(binder, table, table.name, columns);
  return AddColumn{table.id, columns.back()};
}

BoundStatement bind_drop_column(const Binder& binder, const storage::Table& table, const ast::AlterTable& alter) {
  if (alter.if_applicable && !table.find_column(alter.column.name.text)) return NoAction{};
  const size_t position = column_position(table, alter.column.name);
  const storage::Column& column = table.columns[position];
  if (table.columns.size() == 1)
    throw Error(sqlstate::invalid_table_definition, "\"{}\" is the last column of {}; drop the table", column.name,
                table.name);
  if (std::ranges::count(table.primary_key, column.id) > 0)
    throw Error(sqlstate::dependent_objects_exist, "\"{}\" is in the primary key of {}", column.name, table.name);
  std::vector<storage::Column> columns = table.columns;
  columns.erase(columns.begin() + static_cast<ptrdiff_t>(position));
  check_views_survive(binder, table, table.name, std::move(columns));
  return DropColumn{table.id, column.id};
}

BoundStatement bind_rename_column(const Binder& binder, const storage::Table& table, const ast::AlterTable& alter) {
  const size_t position = column_position(table, alter.column.name);
  const storage::Column* taken = table.find_column(alter.new_name.text);
  if (taken && taken != &table.columns[position]) refuse_taken_name(table, alter.new_name);
  std::vector<storage::Column> columns = table.columns;
  columns[position].name = alter.new_name.text;
  check_views_survive(binder, table, table.name, std::move(columns));
  return RenameColumn{table.id, table.columns[position].id, alter.new_name.text};
}

}  // namespace

bool is_immutable(const expression::Expr& expr) {
  const std::function<bool(const expression::Expr&)> reads_clock = [&](const expression::Expr& part) {
    return part.kind == expression::ExprKind::Parameter ||
           std::ranges::any_of(part.children, [&](const ExprPtr& child) { return reads_clock(*child); });
  };
  return !reads_clock(expr) && !expression::is_volatile(expr);
}

BoundStatement bind_create_table(Binder& binder, const ast::CreateTable& create) {
  storage::Table table;
  table.name = user_name(create.table);
  std::vector<std::string> names;
  std::vector<ast::Names> keys = create.primary_keys;
  for (const ast::ColumnDefinition& column : create.columns) {
    at_position(column.name.position, [&] { add_distinct_name(names, column.name.text); });
    table.columns.push_back(bind_column(binder, column));
    if (column.primary_key) keys.push_back({column.name});
  }
  if (keys.size() > 1)
    throw Error(sqlstate::invalid_table_definition, "a table can have one primary key at most").at(keys[1][0].position);
  std::vector<size_t> key = keys.empty() ? std::vector<size_t>() : column_positions(table, keys[0]);
  for (const size_t position : key) table.columns[position].not_null = true;
  return CreateTable{table.name, create.if_not_exists, std::move(table.columns), std::move(key)};
}

BoundStatement bind_create_table_as(Binder& binder, const ast::CreateTableAs& create) {
  CreateTable bound{user_name(create.table), create.if_not_exists};
  Relation query = bind_defining_query(binder, create.query, create.columns);
  for (const Field& field : fields_of(query.columns)) {
    // Only an integer keeps its type in PostgreSQL when it is stored.
    const Type type = field.type.is_integer() ? field.type : field.type.known_to_postgres_as(TypeId::Null);
    bound.columns.push_back({0, field.name, type, false, Value::null(type)});
  }
  bound.rows = std::move(query.plan);
  return bound;
}

BoundStatement bind_create_view(Binder& binder, const ast::CreateView& create) {
  storage::View view{user_name(create.view), {}, create.query_text};
  bind_defining_query(binder, create.query, create.columns);
  for (const ast::Name& column : create.columns) view.column_names.push_back(column.text);
  view.depends_on = binder.named_relations;

  const storage::View* replaced = binder.snapshot.find_view(view.name);
  if (replaced && create.or_replace) {
    const auto is_used = [&](const storage::View* other) { return has_name(view.depends_on, other->name); };
    if (is_used(replaced) || std::ranges::any_of(dependents_of(binder.snapshot, {view.name}), is_used))
      throw Error(sqlstate::invalid_object_definition, "the view {} would use itself", view.name);
    storage::Snapshot changed = binder.snapshot;
    changed.views[replaced - binder.snapshot.views.data()] = view;
    check_views_survive(binder, changed, view.name);
  }
  return CreateView{std::move(view), create.or_replace};
}

BoundStatement bind_drop_relations(const Binder& binder, const ast::Drop& drop) {
  const storage::Snapshot& snapshot = binder.snapshot;
  DropRelations bound;
  std::vector<std::string> names;
  for (const ast::TableName& name : drop.names) {
    const storage::View* view = snapshot.find_view(user_name(name));
    if (!view && !snapshot.find_table(name.name)) {
      if (drop.if_exists) continue;
      refuse_missing_table(binder, name);
    }
    if (has_name(names, name.name)) continue;
    names.push_back(name.name);
    if (drop.kind == ast::Drop::Kind::Table) {
      bound.tables.push_back(stored_table(binder, name).id);
    } else if (view) {
      bound.views.push_back(view->name);
    } else {
      throw Error(sqlstate::wrong_object_type, "\"{}\" is a table, not a view", name.name).at(name.position);
    }
  }
  for (const storage::View* view : dependents_of(snapshot, names)) {
    if (!drop.cascade) {
      throw Error(sqlstate::dependent_objects_exist,
                  "the view {} uses what is to be dropped; drop it first, or add CASCADE", view->name);
    }
    bound.views.push_back(view->name);
  }
  return bound;
}

BoundStatement bind_alter_table(Binder& binder, const ast::AlterTable& alter) {
  using Kind = ast::AlterTable::Kind;
  const std::string& name = user_name(alter.table);
  if (alter.if_exists && !binder.snapshot.find_table(name) && !binder.snapshot.find_view(name)) return NoAction{};
  const storage::Table& table = stored_table(binder, alter.table);
  if (alter.kind == Kind::AddColumn) return bind_add_column(binder, table, alter);
  if (alter.kind == Kind::DropColumn) return bind_drop_column(binder, table, alter);
  if (alter.kind == Kind::RenameColumn) return bind_rename_column(binder, table, alter);
  check_views_survive(binder, table, alter.new_name.text, table.columns);
  return RenameTable{table.id, alter.new_name.text};
}

}  // namespace coppice::planner::binder

#include "planner/binder/postgres/catalog.h"

#include <algorithm>

#include "common/text/names.h"
#include "expression/tree/build.h"

namespace coppice::planner::binder {

void check_schema(std::string_view schema) {
  if (ast::TableName{std::string(schema)}.has_user_schema()) return;
  const std::vector<std::string> known = {"public", "system", "information_schema", "pg_catalog"};
  if (has_name(known, schema)) return;
  throw Error(sqlstate::invalid_schema_name, "no schema \"{}\"{}", schema, suggestion_for(schema, known));
}

bool is_user_name(const ast::TableName& name) {
  at_position(name.position, [&] { check_schema(name.schema); });
  return name.has_user_schema();
}

const std::string& user_name(const ast::TableName& name) {
  if (is_user_name(name)) return name.name;
  throw Error(sqlstate::wrong_object_type, "the schema {} can only be read", name.schema).at(name.position);
}

void refuse_missing_table(const Binder& binder, const ast::TableName& name) {
  std::vector<std::string> known;
  std::string written = name.name;
  if (is_user_name(name)) {
    for (const storage::TablePtr& table : binder.snapshot.tables) known.push_back(table->name);
    for (const storage::View& view : binder.snapshot.views) known.push_back(view.name);
  } else {
    written = name.schema + "." + name.name;
    for (const SystemTable& table : binder.system_tables) known.push_back(table.name);
  }
  throw Error(sqlstate::undefined_table, "no table \"{}\"{}", written, suggestion_for(written, known))
      .at(name.position);
}

const storage::Table& stored_table(const Binder& binder, const ast::TableName& name) {
  if (const storage::TablePtr table = binder.snapshot.find_table(user_name(name))) return *table;
  if (!binder.snapshot.find_view(name.name)) refuse_missing_table(binder, name);
  throw Error(sqlstate::wrong_object_type, "\"{}\" is a view, not a table", name.name).at(name.position);
}

size_t column_position(const storage::Table& table, const ast::Name& name) {
  if (const storage::Column* column = table.find_column(name.text)) return column - table.columns.data();
  std::vector<std::string> known;
  known.reserve(table.columns.size());
  for (const storage::Column& column : table.columns) known.push_back(column.name);
  throw Error(sqlstate::undefined_column, "no column \"{}\" in {}{}", name.text, table.name,
              suggestion_for(name.text, known))
      .at(name.position);
}

std::vector<size_t> column_positions(const storage::Table& table, const ast::Names& names) {
  std::vector<size_t> positions;
  for (const ast::Name& name : names) {
    const size_t position = column_position(table, name);
    if (std::ranges::find(positions, position) != positions.end())
      throw Error(sqlstate::duplicate_column, "the column \"{}\" is named twice", name.text).at(name.position);
    positions.push_back(position);
  }
  return positions;
}

Relation read_table(Binder& binder, const storage::Table& table, const std::string& alias) {
  binder.charge(table.columns.size());
  TableNode node{table.id};
  NamedColumns columns;
  std::vector<ColumnKey> primary_key;
  for (const storage::Column& column : table.columns) {
    const bool is_numeric = binder.options.has_postgres_types && column.type.id == TypeId::HugeInt;
    const ExprPtr stored = expression::make_column(
        storage::star_key(column.id), is_numeric ? column.type.known_to_postgres_as(TypeId::Decimal) : column.type,
        column.name);
    const Output& output = node.columns.emplace_back(Output{binder.new_key(), stored, column.name});
    columns.push_back({column.name, column_of(output), alias});
    if (std::ranges::count(table.primary_key, column.id) > 0) primary_key.push_back(output.key);
  }
  if (!primary_key.empty())
    binder.keyed_tables.push_back({node.columns.front().key, node.columns.back().key, std::move(primary_key)});
  return {make_plan(std::move(node)), std::move(columns)};
}

Output row_id_output(Binder& binder) {
  return {binder.new_key(),
          expression::make_column(storage::star_key(storage::row_id_column), TypeId::BigInt, "row_id"), "row_id"};
}

}  // namespace coppice::planner::binder

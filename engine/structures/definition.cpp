#include "engine/structures/definition.h"

#include <set>

#include "common/runtime/error.h"
#include "common/text/names.h"

namespace coppice::engine {
namespace {

bool is_name_taken(const storage::Snapshot& snapshot, std::string_view name) {
  return std::ranges::any_of(snapshot.tables, [&](const storage::TablePtr& table) {
    return std::ranges::any_of(table->structures, [&](const auto& other) { return same_name(other->name, name); });
  });
}

}  // namespace

bool needs_creating(const planner::StructureDefinition& definition, const storage::Snapshot& snapshot) {
  if (definition.name.empty() || !is_name_taken(snapshot, definition.name)) return true;
  if (definition.if_not_exists) return false;
  throw Error(sqlstate::duplicate_object, "an index or a cube named \"{}\" already exists", definition.name);
}

std::string name_for(const planner::StructureDefinition& definition, const std::string& stem,
                     const storage::Snapshot& snapshot) {
  if (!definition.name.empty()) return definition.name;
  std::string name = stem;
  for (int number = 2; is_name_taken(snapshot, name); ++number) name = stem + std::to_string(number);
  return name;
}

storage::Structure new_structure(storage::Structure::Kind kind, storage::Structure::Origin origin,
                                 const planner::StructureDefinition& definition, const expression::Exprs& exprs) {
  std::set<storage::ColumnId> columns;
  for (const expression::ColumnKey key : star::column_keys_of(exprs))
    columns.insert(storage::StarColumn::of(key).column);
  columns.erase(storage::row_id_column);
  return {.kind = kind, .origin = origin, .lookups = definition.lookups, .columns = {columns.begin(), columns.end()}};
}

star::Star star_to_build(const storage::StructureBuild& build, std::span<const storage::Lookup> lookups,
                         QueryContext& context) {
  const storage::Snapshot& snapshot = *build.snapshot();
  star::Star star{snapshot.find_table(build.table().id)};
  const storage::Lookup* refused = star.add_dimensions(lookups, snapshot, context);
  if (!refused) return star;
  const storage::TablePtr table = snapshot.find_table(refused->table);
  std::string names;
  for (const storage::Lookup::Key& key : refused->keys) {
    const storage::Column* column = table ? table->find_column(key.column) : nullptr;
    if (!column || !star.has_columns_of(key.probe)) {
      throw Error(sqlstate::serialization_failure, "a table or a column that is joined has just been dropped");
    }
    names += (names.empty() ? "" : ", ") + column->name;
  }
  throw Error(sqlstate::invalid_object_definition,
              "{}.{} is not unique, and an index or a cube can join only on a key that no two rows share", table->name,
              refused->keys.size() == 1 ? names : "(" + names + ")");
}

void require_columns(const star::Star& star, const expression::Exprs& exprs) {
  if (std::ranges::all_of(exprs, [&](const expression::ExprPtr& expr) { return star.has_columns_of(expr); })) return;
  throw Error(sqlstate::serialization_failure, "a column of the index or the cube has just been dropped");
}

void note_dimension_versions(storage::Structure& structure, const storage::Snapshot& snapshot) {
  structure.dimension_versions.clear();
  for (const storage::Lookup& lookup : structure.lookups)
    structure.dimension_versions.push_back(snapshot.find_table(lookup.table)->version);
}

}  // namespace coppice::engine

#include "engine/structures/cubes.h"

#include <algorithm>

#include "common/runtime/value_errors.h"
#include "common/vectors/vector_builder.h"
#include "engine/structures/cube_build.h"
#include "engine/structures/definition.h"
#include "planner/access/cube/design.h"

namespace coppice::engine {
namespace {

namespace cube = index::cube;
using storage::Structure;

// The layout is planned again once the table has grown by this factor, which keeps the amortised cost proportional to
// the rows added.
constexpr uint64_t growth_before_replanning = 4;

// While a table is being written, these set the fewest pending rows for which a run is added, and the smallest fraction
// of the table for which a cube is rebuilt.
constexpr uint64_t min_worthwhile_rows = 2000;
constexpr uint64_t worthwhile_rows_per_spine = 64;
constexpr uint64_t rows_for_each_waiting = 500;

enum class Work : uint8_t { None, AddRun, Rebuild };

Work work_for(const storage::Snapshot& snapshot, const storage::Table& table, const Structure& structure,
              CubeRefresh extent) {
  if (structure.kind != Structure::Kind::Cube) return Work::None;
  if (!snapshot.is_current(structure)) return Work::Rebuild;
  const bool is_behind = structure.coverage.version != table.version;
  const auto forest = cube::Forest::of(structure);
  if (!is_behind && !forest->runs.empty()) return Work::None;
  const cube::Design& design = *forest->design;
  if (!design.suspension_reason.empty())
    return is_behind && extent == CubeRefresh::Complete ? Work::Rebuild : Work::None;
  if (forest->runs.empty()) return Work::Rebuild;

  const storage::Changes changes = storage::changes_since(table, structure.coverage);
  const bool rebuilds = table.row_count() > growth_before_replanning * design.layout.planned_rows ||
                        (!changes.removed.empty() && !design.subtracts());
  const uint64_t worthwhile =
      std::max(min_worthwhile_rows, rebuilds ? table.row_count() / rows_for_each_waiting
                                             : worthwhile_rows_per_spine * design.layout.spines.size());
  const uint64_t waiting = star::count_rows(changes.added) + star::count_rows(changes.removed);
  if (extent == CubeRefresh::Worthwhile && waiting < worthwhile) return Work::None;
  return rebuilds ? Work::Rebuild : Work::AddRun;
}

bool is_fault_of_the_data(const Error& error) {
  return is_data_error(error) || error.state() == sqlstate::invalid_object_definition ||
         error.state() == sqlstate::configuration_limit_exceeded;
}

Structure refreshed(storage::Store& store, const storage::StructureBuild& build, const Structure& structure, Work work,
                    QueryContext& context) {
  const auto start = [&] { return CubeBuild(store, build, structure, *cube::Forest::of(structure)->design, context); };
  try {
    return work == Work::Rebuild ? start().from_all_rows()
                                 : start().with_changes(storage::changes_since(build.table(), structure.coverage));
  } catch (const Error& error) {
    if (!is_fault_of_the_data(error)) throw;
    return start().suspended(error.what());
  }
}

std::vector<Value> cube_row(const storage::Snapshot& snapshot, const storage::Table& table,
                            const Structure& structure) {
  const auto forest = cube::Forest::of(structure);
  const cube::Design& design = *forest->design;
  uint64_t cells = 0;
  for (const cube::Run& run : forest->runs) {
    for (const cube::StoredNode& node : run.summary().nodes) cells += node.cells;
  }
  uint64_t nodes = 0;
  for (const cube::Spine& spine : design.layout.spines) nodes += spine.size();
  const bool is_suspended = !design.suspension_reason.empty();
  const bool is_ready = !forest->runs.empty() && snapshot.is_current(structure);
  uint64_t waiting = table.row_count();
  if (is_ready) {
    const storage::Changes changes = storage::changes_since(table, structure.coverage);
    waiting = star::count_rows(changes.added) + star::count_rows(changes.removed);
  }
  const auto number = [](uint64_t count) { return Value::bigint(static_cast<int64_t>(count)); };
  return {Value::text(structure.name),
          Value::text(table.name),
          Value::text(design.sql),
          number(forest->stored_bytes()),
          Value::text(structure.origin == Structure::Origin::User ? "user" : "auto"),
          number(*structure.uses),
          Value::text(is_suspended ? "suspended" : (is_ready ? "ready" : "rebuilding")),
          is_suspended ? Value::text(design.suspension_reason) : Value::null(TypeId::Varchar),
          number(waiting),
          number(forest->runs.size()),
          number(design.layout.spines.size()),
          number(nodes),
          number(cells),
          number(design.layout.search_cost),
          number(design.layout.update_cost)};
}

}  // namespace

void create_cube(storage::Store& store, const planner::CreateCube& statement, QueryContext& context,
                 Structure::Origin origin) {
  const planner::StructureDefinition& definition = statement.definition;
  storage::StructureBuild build(store, definition.table);
  if (!needs_creating(definition, *build.snapshot())) return;
  const star::Star star = star_to_build(build, definition.lookups, context);
  cube::Design design = planner::design_of(statement, star);
  expression::Exprs exprs = design.levels;
  for (const cube::State& state : std::span(design.states).subspan(1)) exprs.push_back(state.argument());
  require_columns(star, exprs);
  Structure structure = new_structure(Structure::Kind::Cube, origin, definition, exprs);
  structure = CubeBuild(store, build, std::move(structure), std::move(design), context).from_all_rows();
  structure.name = name_for(definition, build.table().name + "_cube", *store.snapshot());
  build.add(std::move(structure));
}

bool refresh_cubes(storage::Store& store, storage::TableId table, CubeRefresh extent, QueryContext& context) {
  const storage::SnapshotPtr latest = store.snapshot();
  const storage::TablePtr seen = latest->find_table(table);
  const auto has_work = [&](const storage::StructurePtr& structure) {
    return work_for(*latest, *seen, *structure, extent) != Work::None;
  };
  if (!seen || std::ranges::none_of(seen->structures, has_work)) return false;

  storage::StructureBuild build(store, table);
  bool changed = false;
  for (const storage::StructurePtr& structure : build.table().structures) {
    const Work work = work_for(*build.snapshot(), build.table(), *structure, extent);
    if (work != Work::None) changed |= build.replace(refreshed(store, build, *structure, work, context));
  }
  return changed;
}

std::vector<Field> cube_fields() {
  constexpr TypeId text = TypeId::Varchar;
  constexpr TypeId number = TypeId::BigInt;
  return {{"name", text},           {"table_name", text},    {"definition", text},   {"bytes", number},
          {"origin", text},         {"uses", number},        {"state", text},        {"reason", text},
          {"waiting_rows", number}, {"runs", number},        {"spines", number},     {"nodes", number},
          {"cells", number},        {"search_cost", number}, {"update_cost", number}};
}

Batch cube_rows(const storage::Snapshot& snapshot) {
  std::vector<VectorBuilder> builders;
  for (const Field& field : cube_fields()) builders.emplace_back(field.type);
  for (const storage::TablePtr& table : snapshot.tables) {
    for (const storage::StructurePtr& structure : table->structures) {
      if (structure->kind != Structure::Kind::Cube) continue;
      const std::vector<Value> row = cube_row(snapshot, *table, *structure);
      for (size_t i = 0; i < row.size(); ++i) builders[i].append_value(row[i]);
    }
  }
  Batch rows{{}, builders[0].size()};
  for (VectorBuilder& builder : builders) rows.columns.push_back(builder.finish());
  return rows;
}

}  // namespace coppice::engine

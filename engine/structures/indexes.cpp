#include "engine/structures/indexes.h"

#include <algorithm>
#include <array>

#include "common/runtime/error.h"
#include "engine/structures/definition.h"
#include "expression/rewrite/simplify.h"
#include "index/bitmap/design/builder.h"
#include "index/bitmap/design/designer.h"
#include "index/bitmap/kinds/hierarchy/pinning.h"
#include "storage/write/compaction.h"
#include "storage/write/structure_build.h"

namespace coppice::engine {
namespace {

using storage::Structure;

// An index is redesigned once outliers exceed this fraction of the rows, or the table has grown by this factor.
constexpr double max_outliers = 1.0 / 16;
constexpr uint64_t max_growth = 8;

bool is_index(const Structure& structure) {
  return structure.kind == Structure::Kind::Index;
}

std::string default_name(const storage::Table& table, const expression::Exprs& keys) {
  std::string stem = table.name;
  for (size_t i = 0; i < std::min<size_t>(keys.size(), 3); ++i) {
    const bool is_column = keys[i]->kind == expression::ExprKind::Column;
    stem += "_" + (is_column ? keys[i]->name.substr(keys[i]->name.rfind('.') + 1) : "expr");
  }
  return stem + "_idx";
}

void design_and_build(storage::Store& store, const index::IndexSource& source, const index::Definition& definition,
                      const tuning::Workload& workload, Structure& structure, QueryContext& context) {
  const index::RecentConditions recent = workload.recent_conditions(source.star.fact->id);
  const index::IndexDesign design{definition, index::design_index(source, definition, recent, context),
                                  source.star.fact->row_count()};
  structure.design = design.write();
  structure.files.clear();

  index::build_missing_files(store, source, design, structure, context);
}

bool lacks_files(const storage::Table& table, const Structure& structure) {
  return std::ranges::any_of(table.segments, [&](const storage::TableSegment& segment) {
    return segment.data->is_stored() && !structure.files.contains(segment.data->id());
  });
}

double outlier_fraction(const index::Index& index) {
  double fraction = 0;
  for (const index::BitmapStatistics& statistics : index.statistics()) {
    const int64_t outliers = statistics.design().buckets().outlier_bucket();
    fraction = std::max(fraction, statistics.selectivity_of(std::array{ClosedRange{outliers, outliers}}));
  }
  return fraction;
}

bool refresh_index(storage::Store& store, storage::StructureBuild& build, const Structure& old,
                   const tuning::Workload& workload, QueryContext& context) {
  const bool is_current = build.snapshot()->is_current(old);
  if (is_current && !lacks_files(build.table(), old)) return false;
  star::Star star{build.snapshot()->find_table(build.table().id)};
  // If a join key is not unique, the index stays suspended.
  if (star.add_dimensions(old.lookups, *build.snapshot(), context)) return false;
  const index::IndexSource source{star};
  const index::IndexPtr index = index::Index::of(old);
  Structure next = old;
  bool keeps_design = is_current && build.table().row_count() <= index->design().rows * max_growth;
  if (keeps_design) {
    index::build_missing_files(store, source, index->design(), next, context);
    // Rows on which a key fails are outliers in any design.
    const bool can_fail = std::ranges::any_of(index->design().definition.keys,
                                              [](const auto& key) { return expression::can_fail(*key); });
    keeps_design = outlier_fraction(index::Index(next)) <= max_outliers ||
                   (can_fail && build.table().row_count() < index->design().rows * (1 + max_outliers));
  }
  if (!keeps_design) design_and_build(store, source, index->design().definition, workload, next, context);
  note_dimension_versions(next, *build.snapshot());
  return build.replace(std::move(next));
}

// Every hierarchy of the database gets an equal share of what the cache may pin.
void revise_cuts(storage::Store& store, storage::TableId id, const tuning::Workload& workload, QueryContext& context) {
  const storage::SnapshotPtr snapshot = store.snapshot();
  const storage::TablePtr table = snapshot->find_table(id);
  if (!table) return;
  std::optional<size_t> hierarchies;
  for (const storage::StructurePtr& structure : table->structures) {
    if (!is_index(*structure) || !snapshot->is_current(*structure) || index::hierarchy_count(*structure) == 0) continue;
    if (!hierarchies) {
      hierarchies = 0;
      for (const storage::TablePtr& other : snapshot->tables) {
        for (const auto& each : other->structures) *hierarchies += is_index(*each) ? index::hierarchy_count(*each) : 0;
      }
    }
    index::revise_pinned_cuts(*structure, workload.recent_conditions(id),
                              static_cast<double>(store.cache().pin_budget()) / *hierarchies, context);
  }
}

std::string_view state_of(const storage::Snapshot& snapshot, const storage::Table& table, const Structure& structure) {
  if (!snapshot.is_current(structure)) return "suspended";
  return lacks_files(table, structure) ? "building" : "ready";
}

std::vector<Value> row_of(const storage::Snapshot& snapshot, const storage::Table& table, const Structure& structure) {
  const index::IndexPtr index = index::Index::of(structure);
  std::string kinds;
  std::string designs;
  for (const index::Design& design : index->design().designs) {
    kinds += fmt::format("{}{}", kinds.empty() ? "" : ", ", index::name_of(design.kind));
    designs += (designs.empty() ? "" : "; ") + design.describe();
  }
  int64_t bytes = 0;
  std::array<int64_t, index::codec_count> counts{};
  for (const auto& [segment, stored] : index->files()) {
    bytes += stored.file->bytes();
    for (const index::BitmapInfo& info : stored.summary->bitmaps)
      counts[static_cast<size_t>(info.codec)] += info.ones != 0;
  }
  std::string codecs;
  int64_t bitmaps = 0;
  for (size_t codec = 0; codec < counts.size(); ++codec) {
    if (counts[codec] == 0) continue;
    bitmaps += counts[codec];
    codecs +=
        fmt::format("{}{} {}", codecs.empty() ? "" : ", ", counts[codec], name_of(static_cast<index::Codec>(codec)));
  }
  return {Value::text(structure.name),
          Value::text(table.name),
          Value::text(index->design().definition.sql),
          Value::bigint(bytes),
          Value::text(structure.origin == Structure::Origin::User ? "user" : "auto"),
          Value::bigint(static_cast<int64_t>(structure.uses->load())),
          Value::text(kinds),
          Value::text(state_of(snapshot, table, structure)),
          Value::text(designs),
          Value::bigint(bitmaps),
          Value::text(codecs)};
}

}  // namespace

void create_index(storage::Store& store, const planner::CreateIndex& statement, const tuning::Workload& workload,
                  QueryContext& context, Structure::Origin origin) {
  const planner::StructureDefinition& given = statement.definition;
  index::Definition definition{given.sql, statement.kind, given.options};
  for (const expression::ExprPtr& key : statement.keys) definition.keys.push_back(expression::simplify(key));
  index::options_of(definition);
  if (!needs_creating(given, *store.snapshot())) return;
  storage::compact_table(store, given.table, storage::Tail::Always, context);
  storage::StructureBuild build(store, given.table);
  const star::Star star = star_to_build(build, given.lookups, context);
  require_columns(star, statement.keys);
  Structure structure = new_structure(Structure::Kind::Index, origin, given, statement.keys);
  design_and_build(store, {star, true}, definition, workload, structure, context);
  note_dimension_versions(structure, *build.snapshot());
  structure.name = name_for(given, default_name(build.table(), statement.keys), *store.snapshot());
  build.add(std::move(structure));
}

bool refresh_indexes(storage::Store& store, storage::TableId table, const tuning::Workload& workload,
                     QueryContext& context) {
  const storage::SnapshotPtr snapshot = store.snapshot();
  const storage::TablePtr found = snapshot->find_table(table);
  if (!found) return false;
  bool built = false;
  if (std::ranges::any_of(found->structures, [&](const storage::StructurePtr& structure) {
        return is_index(*structure) && (!snapshot->is_current(*structure) || lacks_files(*found, *structure));
      })) {
    try {
      storage::StructureBuild build(store, table);
      for (const storage::StructurePtr& structure : build.table().structures)
        built |= is_index(*structure) && refresh_index(store, build, *structure, workload, context);
    } catch (const Error& error) {
      if (error.state() != sqlstate::undefined_table) throw;
    }
  }
  revise_cuts(store, table, workload, context);
  return built;
}

std::vector<Field> index_fields() {
  return {{"name", TypeId::Varchar},   {"table_name", TypeId::Varchar}, {"definition", TypeId::Varchar},
          {"bytes", TypeId::BigInt},   {"origin", TypeId::Varchar},     {"uses", TypeId::BigInt},
          {"kind", TypeId::Varchar},   {"state", TypeId::Varchar},      {"design", TypeId::Varchar},
          {"bitmaps", TypeId::BigInt}, {"codecs", TypeId::Varchar}};
}

std::vector<std::vector<Value>> index_rows(const storage::Snapshot& snapshot) {
  std::vector<std::vector<Value>> rows;
  for (const storage::TablePtr& table : snapshot.tables) {
    for (const storage::StructurePtr& structure : table->structures) {
      if (is_index(*structure)) rows.push_back(row_of(snapshot, *table, *structure));
    }
  }
  return rows;
}

std::vector<PinnedCut> pinned_cuts(const storage::Snapshot& snapshot) {
  std::vector<PinnedCut> cuts;
  for (const storage::TablePtr& table : snapshot.tables) {
    for (const storage::StructurePtr& structure : table->structures) {
      index::PinnedBitmaps pinned = is_index(*structure) ? index::pinned_bitmaps(*structure) : index::PinnedBitmaps{};
      if (pinned.bitmaps > 0)
        cuts.push_back({structure->name, std::move(pinned.description), pinned.bitmaps, pinned.bytes});
    }
  }
  return cuts;
}

}  // namespace coppice::engine

#include "storage/write/structure_build.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "storage/journal/journal.h"

namespace coppice::storage {
namespace {

/// Returns false if what the edit refers to has been dropped.
bool commit_unless_stale(Store& store, const Edit& edit) {
  try {
    store.journal().commit(edit);
    return true;
  } catch (const Error& error) {
    if (error.state() != sqlstate::serialization_failure) throw;
    return false;
  }
}

}  // namespace

StructureBuild::StructureBuild(Store& store, TableId table) : store_(store) {
  snapshot_ = store.journal().pin_history(table, history_);
  table_ = snapshot_->find_table(table);
  if (!table_) throw Error(sqlstate::undefined_table, "the table has been dropped");
}

StructureId StructureBuild::add(Structure structure) {
  structure.memo = Memo(snapshot_->cache);
  const StructureId id = structure.id = store_.folder()->next_id++;
  store_.journal().commit(
      edit::PutStructure{table_->id, std::make_shared<const Structure>(std::move(structure)), true});
  return id;
}

bool StructureBuild::replace(Structure structure) {
  structure.memo = Memo(snapshot_->cache);
  const auto earlier = std::ranges::find(table_->structures, structure.id, &Structure::id);
  if (earlier != table_->structures.end()) structure.uses = (*earlier)->uses;
  return commit_unless_stale(store_,
                             edit::PutStructure{table_->id, std::make_shared<const Structure>(std::move(structure))});
}

bool drop_structure(Store& store, StructureId id) {
  return commit_unless_stale(store, edit::DropStructure{id});
}

}  // namespace coppice::storage

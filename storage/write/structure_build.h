#pragma once

#include <memory>

#include "storage/store.h"

namespace coppice::storage {

/// Pins one snapshot while a table's indexes and cubes are built or refreshed from it. It does not block writers. While
/// it is alive, the store keeps the history that changes_since needs to start from this snapshot, or from the coverage
/// of any of its cubes.
class StructureBuild {
 public:
  /// Throws `undefined_table` if the table has been dropped.
  StructureBuild(Store& store, TableId table);

  /// The build must read these, and not an earlier snapshot.
  const SnapshotPtr& snapshot() const { return snapshot_; }
  const Table& table() const { return *table_; }

  /// Commits a new structure and returns its id. Throws `duplicate_object` if an index or a cube of any table has the
  /// same name, and `serialization_failure` if a table or a column that it reads has been dropped in the meantime.
  StructureId add(Structure structure);

  /// Commits `structure` in place of the one with the same id. The two may share files. Returns false, and changes
  /// nothing, if the old one has been dropped in the meantime.
  bool replace(Structure structure);

 private:
  Store& store_;
  SnapshotPtr snapshot_;
  TablePtr table_;
  std::shared_ptr<const void> history_;
};

/// Returns false if the structure does not exist.
bool drop_structure(Store& store, StructureId id);

}  // namespace coppice::storage

#pragma once

#include <memory>

#include "storage/store.h"

namespace coppice::storage {

/// The making or refreshing of a table's indexes and cubes from one snapshot. It blocks no writer: while it lives, the
/// store keeps what changes_since needs to bring a cube up from this snapshot, and from the coverage of its cubes.
class StructureBuild {
 public:
  /// Throws 42P01 where the table has been dropped.
  StructureBuild(Store& store, TableId table);

  /// Build from these, and from no earlier snapshot.
  const SnapshotPtr& snapshot() const { return snapshot_; }
  const Table& table() const { return *table_; }

  /// Commits a new structure and returns its id. Throws 42710 where an index or a cube of any table has its name, and
  /// 40001 where a table or a column that it reads has been dropped meanwhile.
  StructureId add(Structure structure);

  /// Commits `structure` in place of the one with its id; they may share files. Returns false, and changes nothing,
  /// where that one has been dropped meanwhile.
  bool replace(Structure structure);

 private:
  Store& store_;
  SnapshotPtr snapshot_;
  TablePtr table_;
  std::shared_ptr<const void> history_;
};

/// Returns false where there is none.
bool drop_structure(Store& store, StructureId id);

}  // namespace coppice::storage

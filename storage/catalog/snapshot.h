#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "storage/catalog/table.h"

namespace coppice::storage {

struct View {
  std::string name;
  std::vector<std::string> column_names;  ///< empty if the view uses the query's own column names
  std::string query;                      ///< SQL text, bound at each use
  std::vector<std::string> depends_on;    ///< the tables and views that it names
};

/// The whole database as of one commit. A statement pins one snapshot and needs no lock to read it. The snapshot keeps
/// its files from being deleted.
struct Snapshot {
  /// Changes whenever a table, column or view is created, dropped or renamed. It is used to detect stale bound
  /// statements.
  uint64_t catalog_version = 0;
  std::vector<TablePtr> tables;
  std::vector<View> views;
  std::shared_ptr<Cache> cache;  ///< for the Memo of each new table

  /// These return null if the table or view does not exist.
  TablePtr find_table(std::string_view name) const;
  TablePtr find_table(TableId id) const;
  const View* find_view(std::string_view name) const;

  /// Returns whether every dimension table that `structure` joins is unchanged since the structure was built.
  bool is_current(const Structure& structure) const;
};

using SnapshotPtr = std::shared_ptr<const Snapshot>;

}  // namespace coppice::storage

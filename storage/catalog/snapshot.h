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
  std::vector<std::string> column_names;  ///< empty where the query's own are used
  std::string query;                      ///< SQL text, bound at each use
  std::vector<std::string> depends_on;    ///< the tables and views that it names
};

/// The whole database at one commit. A statement pins one and takes no lock; its files live as long as it does.
struct Snapshot {
  /// Changes whenever a table, a column or a view comes, goes or is renamed, so it tells when a bound statement is
  /// stale.
  uint64_t catalog_version = 0;
  std::vector<TablePtr> tables;
  std::vector<View> views;
  std::shared_ptr<Cache> cache;  ///< for the Memo of each new table

  /// Null where there is none.
  TablePtr find_table(std::string_view name) const;
  TablePtr find_table(TableId id) const;
  const View* find_view(std::string_view name) const;

  /// Whether every dimension that `structure` joins is as it was when the structure was built.
  bool is_current(const Structure& structure) const;
};

using SnapshotPtr = std::shared_ptr<const Snapshot>;

}  // namespace coppice::storage

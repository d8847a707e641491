#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "common/vectors/bitset.h"
#include "storage/cache/memo.h"
#include "storage/catalog/structure.h"
#include "storage/segments/segment.h"

namespace coppice::storage {

struct Column {
  ColumnId id = 0;
  std::string name;
  Type type;
  bool not_null = false;
  Value default_value;  ///< NULL if no default was declared
};

/// The rows of one segment that one commit deleted.
struct Deletion {
  uint64_t version = 0;
  std::vector<uint32_t> rows;  ///< ascending
};

/// A segment as one version of a table sees it.
///
/// Rows get ascending ids as they are added. Row `i` has the id `first_row_id + i`, which is less than `row_id_end`.
/// Compaction drops only rows whose deletion every cube has absorbed. It closes the gaps by raising the ids of the rows
/// before them, so no row crosses the boundary of any cube's coverage.
struct TableSegment {
  SegmentPtr data;
  uint64_t first_row_id = 0;
  uint64_t row_id_end = 0;
  std::shared_ptr<const Bitset> deleted;  ///< null if no row is deleted
  uint32_t deleted_count = 0;
  std::vector<std::shared_ptr<const Deletion>> recent_deletions;  ///< those that some cube may not have absorbed
};

/// Some rows of one segment of a table.
struct SegmentRows {
  size_t segment = 0;  ///< a position in Table::segments
  uint32_t begin = 0;
  uint32_t end = 0;

  /// If null, the rows are those in [begin, end) that are not deleted. Otherwise it has a bit for each row of the
  /// segment, and the rows are those in the range whose bit is set, even if they are deleted.
  std::shared_ptr<const Bitset> only;
};

/// One immutable version of a table.
struct Table {
  TableId id = 0;
  std::string name;
  std::vector<Column> columns;
  std::vector<ColumnId> primary_key;
  std::vector<TableSegment> segments;  ///< in load order
  std::vector<StructurePtr> structures;

  /// Increases when rows are added or deleted, and only then. It survives a restart.
  uint64_t version = 0;
  uint64_t next_row_id = 0;
  uint64_t truncated_version = 0;  ///< changes_since cannot start from a version before this

  /// Caches data derived from the rows, such as statistics and key indexes.
  Memo memo;

  uint64_t row_count() const;
  Coverage coverage() const { return {next_row_id, version}; }

  /// These return null if the column does not exist. The overload by id also finds row_id_column.
  const Column* find_column(std::string_view column_name) const;
  const Column* find_column(ColumnId column_id) const;
};

using TablePtr = std::shared_ptr<const Table>;

/// The difference between a table and an earlier state of it.
struct Changes {
  std::vector<SegmentRows> added;    ///< live rows that the earlier state lacked
  std::vector<SegmentRows> removed;  ///< rows of the earlier state that are now deleted
};

/// `earlier` must be the coverage of one of the table's cubes.
Changes changes_since(const Table& table, Coverage earlier);

}  // namespace coppice::storage

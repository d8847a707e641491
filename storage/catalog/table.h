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
  Value default_value;  ///< NULL where none was declared
};

/// The rows of one segment that one commit deleted.
struct Deletion {
  uint64_t version = 0;
  std::vector<uint32_t> rows;  ///< ascending
};

/// A segment as one version of a table sees it.
///
/// Rows get ascending ids as they are added. Row `i` has the id `first_row_id + i`, up to `row_id_end`. Compaction
/// drops only rows whose deletion every cube has absorbed, and closes the holes by raising the ids before them, so it
/// moves no row across any cube's coverage.
struct TableSegment {
  SegmentPtr data;
  uint64_t first_row_id = 0;
  uint64_t row_id_end = 0;
  std::shared_ptr<const Bitset> deleted;  ///< null where no row is
  uint32_t deleted_count = 0;
  std::vector<std::shared_ptr<const Deletion>> recent_deletions;  ///< those that some cube may not have absorbed
};

/// Some rows of one segment of a table.
struct SegmentRows {
  size_t segment = 0;  ///< a position in Table::segments
  uint32_t begin = 0;
  uint32_t end = 0;

  /// Null means the rows from `begin` up to `end` that are not deleted. Otherwise it has a bit for each row of the
  /// segment, and means those in that range whose bit is set, deleted or not.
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

  /// Rises when a row is added or deleted, and only then. It survives a restart.
  uint64_t version = 0;
  uint64_t next_row_id = 0;
  uint64_t truncated_version = 0;  ///< changes_since cannot look back past it

  /// For what is derived from the rows: statistics, key look-ups.
  Memo memo;

  uint64_t row_count() const;
  Coverage coverage() const { return {next_row_id, version}; }

  /// Null where there is none. By id, row_id_column is found too.
  const Column* find_column(std::string_view column_name) const;
  const Column* find_column(ColumnId column_id) const;
};

using TablePtr = std::shared_ptr<const Table>;

/// What separates `table` from an earlier state of it.
struct Changes {
  std::vector<SegmentRows> added;    ///< live rows that the earlier state lacked
  std::vector<SegmentRows> removed;  ///< rows that it had, which are deleted now
};

/// `earlier` is the coverage of one of the table's cubes.
Changes changes_since(const Table& table, Coverage earlier);

}  // namespace coppice::storage

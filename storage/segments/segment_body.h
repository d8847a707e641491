#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "storage/catalog/table.h"
#include "storage/files/part_file.h"

namespace coppice::storage {

/// Rows that do not belong to a table yet: either a file of blocks, or up to block_rows recent rows in memory.
struct NewSegment {
  uint32_t rows = 0;
  uint64_t plain_bytes = 0;  ///< the size of the rows as uncompressed vectors
  PartFilePtr file;
  std::vector<Vector> recent;  ///< set if there is no file; the vectors own all their memory
};

/// The rows of a segment, and the columns that its table had when they were written. ALTER TABLE does not change it.
struct SegmentBody {
  SegmentBody(std::shared_ptr<Folder> home, SegmentId segment, NewSegment rows, std::vector<ColumnId> column_ids);
  ~SegmentBody();

  const std::shared_ptr<Folder> folder;
  const SegmentId id;
  const NewSegment content;
  const std::vector<ColumnId> columns;  ///< ascending, as a table's are

  /// Set under the table's lock while recent rows are written to a file, so that no insert merges with them.
  mutable std::atomic<bool> sealed{false};
  mutable CacheSlot key_index;
};

using SegmentBodyPtr = std::shared_ptr<const SegmentBody>;

/// Returns `body` as a segment with `columns` and no deleted rows. Columns that the body lacks read as their defaults.
TableSegment bind_segment(SegmentBodyPtr body, std::span<const Column> columns, uint64_t first_row_id);

const SegmentBodyPtr& body_of(const TableSegment& segment);

/// Returns one column of a segment that has no file.
Vector recent_values(const SegmentBody& body, const Column& column);

/// A file holds the first block of each column, then the second of each, and so on.
inline size_t part_of_block(size_t block, size_t column, size_t column_count) {
  return block * column_count + column;
}

std::vector<ColumnId> ids_of(std::span<const Column> columns);

}  // namespace coppice::storage

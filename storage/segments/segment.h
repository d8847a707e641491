#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "common/runtime/query_context.h"
#include "storage/cache/memo.h"
#include "storage/catalog/ids.h"
#include "storage/segments/block.h"

namespace coppice::storage {

inline constexpr uint32_t segment_rows = 1U << 20;

/// One column of a segment. Block `i` holds the rows from `i * block_rows`, and only the last is short.
class SegmentColumn {
 public:
  virtual ~SegmentColumn() = default;

  /// One for each block, always in memory.
  virtual std::span<const ZoneMap> zones() const = 0;

  /// Through the cache. Throws XX001, naming the file and the block, where the checksum is wrong.
  virtual BlockPtr block(size_t index, QueryContext& context) const = 0;
};

/// From 1 to segment_rows immutable rows. Recent rows, which only the log holds on disk, are segments too, so a reader
/// knows no other kind of row. Any thread may read one.
class Segment {
 public:
  virtual ~Segment() = default;

  virtual SegmentId id() const = 0;
  virtual uint32_t rows() const = 0;

  /// Whether it has a file. One without is short-lived and gets no bitmaps.
  virtual bool is_stored() const = 0;
  virtual uint64_t stored_bytes() const = 0;

  /// Any column of the table version that lists this segment, also one that was added after the rows were written.
  virtual const SegmentColumn& column(ColumnId id) const = 0;

  size_t block_count() const { return (rows() + block_rows - 1) / block_rows; }

  /// For small things derived from the rows that should outlast a version of the table.
  Memo memo;
};

using SegmentPtr = std::shared_ptr<const Segment>;

}  // namespace coppice::storage

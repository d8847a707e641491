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

/// One column of a segment. Block `i` starts at row `i * block_rows`, and only the last block may be shorter than that.
class SegmentColumn {
 public:
  virtual ~SegmentColumn() = default;

  /// Returns one zone map for each block. They are always in memory.
  virtual std::span<const ZoneMap> zones() const = 0;

  /// Reads a block through the cache. Throws `data_corrupted`, naming the file and the block, if the checksum is wrong.
  virtual BlockPtr block(size_t index, QueryContext& context) const = 0;
};

/// An immutable group of 1 to segment_rows rows. Recent rows, which on disk are only in the log, are segments too, so
/// readers need no special case for them. Thread-safe.
class Segment {
 public:
  virtual ~Segment() = default;

  virtual SegmentId id() const = 0;
  virtual uint32_t rows() const = 0;

  /// Returns whether the segment has a file. A segment without one is short-lived, and gets no bitmaps.
  virtual bool is_stored() const = 0;
  virtual uint64_t stored_bytes() const = 0;

  /// `id` may be any column of the table version that lists this segment, even one added after the rows were written.
  virtual const SegmentColumn& column(ColumnId id) const = 0;

  size_t block_count() const { return (rows() + block_rows - 1) / block_rows; }

  /// Caches small results derived from the rows, which stay valid across versions of the table.
  Memo memo;
};

using SegmentPtr = std::shared_ptr<const Segment>;

}  // namespace coppice::storage

#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "star/star.h"
#include "storage/segments/block.h"

namespace coppice::star {

/// Reads any column of a star for rows of one block of its fact table. Scans, index builds, statistics and cubes all
/// read through it. A column's block is fetched on first use. It is not thread-safe.
class BlockReader {
 public:
  using BlockSource = std::function<storage::BlockPtr(storage::ColumnId)>;

  /// The star must outlive the reader.
  BlockReader(const Star& star, QueryContext& context) : star_(star), context_(context) {}
  /// Reads rows that are not a block of the table, such as a sample. Do not call move_to, segment or zone on such a
  /// reader.
  BlockReader(const Star& star, BlockSource source, QueryContext& context)
      : star_(star), context_(context), source_(std::move(source)) {}

  /// `segment` is a position in the table's segments.
  void move_to(size_t segment, size_t block);

  QueryContext& context() const { return context_; }
  size_t segment_position() const { return segment_; }
  size_t block_position() const { return block_; }
  const storage::Segment& segment() const { return *star_.fact->segments[segment_].data; }
  /// Returns a counter that changes with each move to another block, so that callers can invalidate per-block state.
  uint64_t visit() const { return visit_; }

  const storage::ZoneMap& zone(storage::ColumnId column) const { return segment().column(column).zones()[block_]; }
  const storage::Block& block(storage::ColumnId column);

  // `rows` must be ascending row numbers within the block.
  Vector read(ColumnKey key, Rows rows);
  Vector evaluate(const ExprPtr& expr, Rows rows);
  /// Writes each row's slot in the index of `root`.
  void find_slots(const Dimension& root, Rows rows, uint32_t* slots);

  /// Prefetches a looked-up column. The reader and its copies then keep it alive, even if the cache evicts it.
  const Vector& hold(ColumnKey key);

 private:
  const Star& star_;
  QueryContext& context_;
  BlockSource source_;
  size_t segment_ = 0;
  size_t block_ = 0;
  uint64_t visit_ = 0;
  std::vector<std::pair<storage::ColumnId, storage::BlockPtr>> blocks_;
  std::vector<std::pair<ColumnKey, std::shared_ptr<const Vector>>> looked_up_;
};

/// Returns the value of each code of a coded block, including the code for NULL if the block has one.
Vector values_of_codes(const storage::Block& block);

}  // namespace coppice::star

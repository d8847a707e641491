#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "star/star.h"
#include "storage/segments/block.h"

namespace coppice::star {

/// Reads any column of a star at rows of one block of its fact table. Scans, index builds, statistics and cubes all
/// read through it. One thread at a time may use it. A column's block is fetched when it is first asked for.
class BlockReader {
 public:
  using BlockSource = std::function<storage::BlockPtr(storage::ColumnId)>;

  /// The star must outlive the reader.
  BlockReader(const Star& star, QueryContext& context) : star_(star), context_(context) {}
  /// Reads rows that are no block of the table, such as a sample. Do not move it, or ask it for a segment or a zone
  /// map.
  BlockReader(const Star& star, BlockSource source, QueryContext& context)
      : star_(star), context_(context), source_(std::move(source)) {}

  /// `segment` is a position in the table's segments.
  void move_to(size_t segment, size_t block);

  QueryContext& context() const { return context_; }
  size_t segment_position() const { return segment_; }
  size_t block_position() const { return block_; }
  const storage::Segment& segment() const { return *star_.fact->segments[segment_].data; }
  /// Changes with each move to another block, so that a caller can tell when to redo what it works out once for each
  /// block.
  uint64_t visit() const { return visit_; }

  const storage::ZoneMap& zone(storage::ColumnId column) const { return segment().column(column).zones()[block_]; }
  const storage::Block& block(storage::ColumnId column);

  // These take ascending rows of the block.
  Vector read(ColumnKey key, Rows rows);
  Vector evaluate(const ExprPtr& expr, Rows rows);
  /// Writes each row's slot in the index of `root`.
  void find_slots(const Dimension& root, Rows rows, uint32_t* slots);

  /// Fetches a looked-up column ahead of time. The reader and its copies then hold it, whatever the cache evicts.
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

/// The value of each code of a coded block, with that of NULL if the block has one.
Vector values_of_codes(const storage::Block& block);

}  // namespace coppice::star

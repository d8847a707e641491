#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "star/dimension_index.h"
#include "star/star.h"

namespace coppice::exec {

const index::KeyLookup& lookup_of(const planner::Dimension& dimension, QueryContext& context);

/// One worker's place in a star: a block of the fact table. A column's block is fetched when it is first asked for.
class BlockReader {
 public:
  BlockReader(const planner::Star& star, QueryContext& context) : star_(star), context_(context) {}

  /// `segment` is a position in the table's segments.
  void move_to(size_t segment, size_t block);

  QueryContext& context() const { return context_; }
  size_t segment_position() const { return segment_; }
  size_t block_position() const { return block_; }
  const storage::Segment& segment() const { return *star_.fact->segments[segment_].data; }

  /// Different after each move, for what is worked out once for a block.
  uint64_t visit() const { return visit_; }

  const storage::ZoneMap& zone(storage::ColumnId column) const { return segment().column(column).zones()[block_]; }
  const storage::Block& block(storage::ColumnId column);

  /// Any column of the star, at ascending rows of the block.
  Vector read(expression::ColumnKey key, Rows rows);

 private:
  const planner::Star& star_;
  QueryContext& context_;
  size_t segment_ = 0;
  size_t block_ = 0;
  uint64_t visit_ = 0;
  std::vector<std::pair<storage::ColumnId, storage::BlockPtr>> blocks_;
  std::vector<uint32_t> slots_;
};

/// The value of each code of a coded block, NULL's included where the block has one.
Vector values_of_codes(const storage::Block& block);

}  // namespace coppice::exec

#pragma once

#include <cstddef>
#include <vector>

#include "exec/scan/block_filter.h"
#include "index/bitmap/query/row_selector.h"

namespace coppice::exec {

/// The conditions of a star as filters. Those on one dimension share a filter.
struct StarFilters {
  struct Entry {
    BlockFilterPtr filter;
    std::vector<size_t> conditions;  ///< positions in the star's
    bool reads_dimension = false;
    bool keeps_its_place = false;  ///< it can fail, so it sees only rows that all before it have passed
  };

  explicit StarFilters(const star::Star& star);

  std::vector<Entry> entries;
};

/// One worker's order of the filters. It learns from each block which remove the most rows for their cost.
class FilterChain {
 public:
  explicit FilterChain(const StarFilters& filters);

  /// Whether the zone maps of the fact table's own columns rule out the reader's block. It prepares no dimension.
  bool rules_out(star::BlockReader& reader) const;

  /// Says what bitmaps have settled for the blocks to come. Null means nothing.
  void settle(const index::SegmentSelection* settled);

  /// Returns false where zone maps ruled out the block unread.
  bool apply(star::BlockReader& reader, Selection& selection);

 private:
  struct Link {
    const StarFilters::Entry* entry = nullptr;
    double cost = 0;
    double rows_in = 2;
    double rows_out = 1;
    bool is_open = true;
    bool passes_block = false;
    const Bitset* candidates = nullptr;  ///< where set, rows outside it pass unchecked
  };

  void apply_to_candidates(const Link& link, star::BlockReader& reader, Selection& selection);
  void reorder();

  std::vector<Link> links_;
  std::vector<uint64_t> unchecked_;
};

}  // namespace coppice::exec

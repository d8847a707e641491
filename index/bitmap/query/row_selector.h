#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "common/runtime/query_context.h"
#include "common/vectors/bitset.h"
#include "storage/segments/segment.h"

namespace coppice::index {

/// The rows that bitmaps select in one segment. A worker reuses one of these from segment to segment.
struct SegmentSelection {
  /// A condition that needs a candidate check, because the bitmaps do not answer it exactly.
  struct Check {
    size_t condition = 0;  ///< a position in the star's conditions
    Bitset candidates;     ///< the rows to check; other selected rows meet the condition. Size 0 means all rows.
  };

  Bitset rows;                  ///< every row that may match, deleted ones included
  std::vector<Check> checks;    ///< the cheapest first, and those that can fail last
  std::vector<Bitset> scratch;  ///< private working memory of the selector
};

/// The bitmap operations planned for one query's conditions. It is immutable, so many threads can use it at once.
class RowSelector {
 public:
  virtual ~RowSelector() = default;

  /// Fills `out`. Returns false if the segment has no bitmaps yet, in which case the caller must scan it.
  virtual bool select(const storage::Segment& segment, SegmentSelection& out, QueryContext& context) const = 0;

  /// Called once when the query runs, to count a use of each index.
  virtual void note_use() const = 0;

  /// Lines for EXPLAIN: the indexes, cuts and bitmaps read.
  virtual std::vector<std::string> describe() const = 0;
};

}  // namespace coppice::index

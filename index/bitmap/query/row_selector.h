#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "common/runtime/query_context.h"
#include "common/vectors/bitset.h"
#include "storage/segments/segment.h"

namespace coppice::index {

/// What bitmaps say about the rows of one segment. A worker reuses one from segment to segment.
struct SegmentSelection {
  /// A condition of the query that the bitmaps did not settle.
  struct Check {
    size_t condition = 0;  ///< a position in the star's conditions
    Bitset candidates;     ///< rows outside it surely meet the condition; of size 0 where every row must be checked
  };

  Bitset rows;                  ///< every row that may match, deleted ones included
  std::vector<Check> checks;    ///< the cheapest first, and those that can fail last
  std::vector<Bitset> scratch;  ///< for the selector alone
};

/// The bitmap work planned for one query's conditions. It is immutable, and used by many threads at once.
class RowSelector {
 public:
  virtual ~RowSelector() = default;

  /// Returns false, and the segment is scanned, where it has no bitmaps yet.
  virtual bool select(const storage::Segment& segment, SegmentSelection& out, QueryContext& context) const = 0;

  /// Called once when the query runs, to count a use of each index.
  virtual void note_use() const = 0;

  /// Lines for EXPLAIN: the indexes, cuts and bitmaps read.
  virtual std::vector<std::string> describe() const = 0;
};

}  // namespace coppice::index

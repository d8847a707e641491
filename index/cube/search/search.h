#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "common/runtime/generator.h"
#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "index/cube/runs/run.h"

namespace coppice::index::cube {

/// A condition that reads one level and cannot fail.
struct LevelFilter {
  size_t level = 0;

  /// The condition refers to the level as `column`. An InSet on that column is looked up in the dictionary. Any other
  /// condition is evaluated on each distinct value.
  expression::ExprPtr condition;
  expression::ColumnKey column = 0;
};

/// Finds the cells of one node that pass some filters. It reads only the pages that can contain such a cell.
class Search {
 public:
  /// `run` must outlive this object, and `node` must have the level of every filter.
  Search(const Run& run, const StoredNode& node, const std::vector<LevelFilter>& filters, QueryContext& context);

  const StoredNode& node() const { return node_; }

  // The paper's query cost: each grain multiplies the number of paths to follow by the number of members selected.
  double estimated_cells() const;
  double estimated_descents() const;

  /// Returns true if no two cells that pass have the same values in `levels`. It may return false when unsure.
  bool is_distinct_on(LevelSet levels) const;

  /// Yields a column for each of `levels`, ascending, and then one for each of `states`. Adds the pages that it reads
  /// to `pages`. The references must outlive the generator.
  Generator<Batch> read(LevelSet levels, const std::vector<size_t>& states, uint64_t& pages,
                        QueryContext& context) const;

 private:
  /// The members selected in one column of the key.
  struct KeyRanges {
    LevelSet grain = 0;
    std::shared_ptr<const MemberIndex> index;
    std::vector<ClosedRange> ranges;
    uint64_t count = 0;
  };
  class Output;
  using Key = std::vector<uint32_t>;

  bool advance(Key& key) const;
  bool select_in_page(const Page& page, Key& key, std::vector<uint32_t>& selected) const;

  const Run& run_;
  const StoredNode& node_;
  std::vector<KeyRanges> columns_;
  size_t narrowed_end_ = 0;  // one past the last column that has a restriction
  bool is_empty_ = false;
};

}  // namespace coppice::index::cube

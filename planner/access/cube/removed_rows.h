#pragma once

#include <cstddef>
#include <vector>

#include "index/cube/search/forest_search.h"
#include "planner/access/cube/columns.h"

namespace coppice::planner {

/// The deleted rows that a cube still includes and that match a query's conditions. They are read during planning, if
/// the query needs states that are not subtractable.
class RemovedRows {
 public:
  /// `star.rows` must list the deleted rows, and none of the star's conditions may be able to fail.
  RemovedRows(Star star, QueryContext& context);

  bool empty() const { return count_ == 0; }

  /// Evaluates `expr`, which may read only the star's columns, on these rows.
  Vector evaluate(const ExprPtr& expr) const;

  /// Returns whether one of these rows may be the source of a value of `states` in `cells`, such as a cell's minimum.
  /// None of `states` may be subtractable.
  bool may_decide(const cube::Design& design, const std::vector<size_t>& states, const cube::ForestSearch& cells) const;

 private:
  /// The rows of one block.
  struct BlockRows {
    size_t segment = 0;
    size_t block = 0;
    std::vector<uint32_t> rows;
  };

  void keep_where(const ExprPtr& condition);

  Star star_;
  QueryContext& context_;
  std::vector<BlockRows> blocks_;
  size_t count_ = 0;
};

}  // namespace coppice::planner

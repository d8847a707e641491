#pragma once

#include <cstddef>
#include <vector>

#include "index/cube/search/forest_search.h"
#include "planner/access/cube/columns.h"

namespace coppice::planner {

/// The deleted rows that a cube still holds and that a query would have counted. They are read while planning, for a
/// query whose states do not subtract.
class RemovedRows {
 public:
  /// `star.rows` lists the deleted rows, and none of its conditions can fail.
  RemovedRows(Star star, QueryContext& context);

  bool empty() const { return count_ == 0; }

  /// `expr` has only columns of the star.
  Vector evaluate(const ExprPtr& expr) const;

  /// Whether one of the rows may have given one of `cells` its value in one of `states`, none of which subtracts.
  bool may_decide(const cube::Design& design, const std::vector<size_t>& states, const cube::ForestSearch& cells) const;

 private:
  /// The rows of one block.
  struct Patch {
    size_t segment = 0;
    size_t block = 0;
    std::vector<uint32_t> rows;
  };

  void keep_where(const ExprPtr& condition);

  Star star_;
  QueryContext& context_;
  std::vector<Patch> patches_;
  size_t count_ = 0;
};

}  // namespace coppice::planner

#pragma once

#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "index/cube/design/template.h"

namespace coppice::index::cube {

/// The maximum number of grains in one dimension. It is small because every way to prune them is tried.
inline constexpr size_t max_grains = 12;

/// The pruned template with the least update cost for large batches, in which no point query adds up more than
/// `max_search_cost` cells.
///
/// A pruned node keeps its own cells, but loses the subtrees of later dimensions below it. Queries on those use a finer
/// grain instead. Each tree is pruned independently, and its best pruning depends only on how much of the search cost
/// remains after the path to it. So this is a dynamic programme over dimensions and remaining costs.
class Pruning {
 public:
  /// `shape` must outlive this object.
  Pruning(const Shape& shape, uint64_t max_search_cost);

  double update_cost() const { return update_cost_; }

  /// Returns the node that answers queries on `node` of the full template. That is `node` itself if it is kept.
  LevelSet stand_in(LevelSet node) const;

 private:
  /// How one tree's own dimension is pruned.
  struct Choice {
    double cost = 0;
    std::vector<size_t> server;    ///< for each grain, the unpruned one that answers for it
    std::vector<uint64_t> factor;  ///< for each unpruned grain, the most cells that one of its queries adds up
  };

  double forest_cost(size_t first_dimension, uint64_t budget);
  double tree_cost(size_t dimension, uint64_t budget);

  const Shape& shape_;
  uint64_t max_search_cost_;
  std::map<std::pair<size_t, uint64_t>, Choice> choices_;
  double update_cost_ = 0;
};

}  // namespace coppice::index::cube

#pragma once

#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "index/cube/design/template.h"

namespace coppice::index::cube {

/// The most grains of one dimension. Every way to prune them is tried.
inline constexpr size_t max_grains = 12;

/// The pruned template with the least update cost for large batches, in which no point query adds up more than
/// `max_search_cost` cells.
///
/// A pruned node keeps its own cells and loses the later dimensions below it; its queries go to a finer grain. Each
/// tree is pruned on its own, and what is best for it depends only on the search cost that the path to it has left. So
/// this is a dynamic programme over dimensions and remaining costs.
class Pruning {
 public:
  /// `shape` must outlive this object.
  Pruning(const Shape& shape, uint64_t max_search_cost);

  double update_cost() const { return update_cost_; }

  /// The node that answers for a node of the full template: itself, where the pruning keeps it.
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

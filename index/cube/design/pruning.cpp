#include "index/cube/design/pruning.h"

#include <algorithm>
#include <limits>

namespace coppice::index::cube {
namespace {

bool is_pruned(uint32_t pruned, size_t grain) {
  return (pruned >> grain & 1) != 0;
}

size_t nearest_unpruned(const DimensionShape& shape, uint32_t pruned, size_t grain) {
  if (!is_pruned(pruned, grain)) return grain;
  size_t nearest = shape.grains.size() - 1;
  for (size_t finer = nearest; finer > grain; --finer) {
    if (is_pruned(pruned, finer) || !includes(shape.grains[finer], shape.grains[grain])) continue;
    if (shape.fanout[grain][finer] <= shape.fanout[grain][nearest]) nearest = finer;
  }
  return nearest;
}

}  // namespace

Pruning::Pruning(const Shape& shape, uint64_t max_search_cost) : shape_(shape), max_search_cost_(max_search_cost) {
  update_cost_ = forest_cost(0, max_search_cost);
}

double Pruning::forest_cost(size_t first_dimension, uint64_t budget) {
  double cost = 0;
  for (size_t dimension = first_dimension; dimension < shape_.size(); ++dimension) cost += tree_cost(dimension, budget);
  return cost;
}

double Pruning::tree_cost(size_t dimension, uint64_t budget) {
  if (const auto known = choices_.find({dimension, budget}); known != choices_.end()) return known->second.cost;
  const DimensionShape& shape = shape_[dimension];
  const size_t count = shape.grains.size();
  const bool is_bottom = dimension + 1 == shape_.size();
  std::vector<bool> ends_branch(count, true);
  for (const LevelSet grain : shape.grains) {
    if (const LevelSet parent = shape.parent_of(grain)) ends_branch[shape.position_of(parent)] = false;
  }

  // The finest grain cannot be pruned, and the bottom dimension has no subtrees to prune.
  Choice best{std::numeric_limits<double>::infinity()};
  for (uint32_t pruned = 0; pruned < (is_bottom ? 1 : 1U << (count - 1)); ++pruned) {
    Choice choice{0, std::vector<size_t>(count), std::vector<uint64_t>(count, 1)};
    for (size_t grain = 0; grain < count; ++grain) {
      const size_t server = choice.server[grain] = nearest_unpruned(shape, pruned, grain);
      if (server != grain) choice.factor[server] = std::max(choice.factor[server], shape.fanout[grain][server]);
    }
    if (std::ranges::max(choice.factor) > budget) continue;
    for (size_t grain = 0; grain < count; ++grain) {
      if (!is_bottom && !is_pruned(pruned, grain)) {
        choice.cost += shape.spread[grain] * forest_cost(dimension + 1, budget / choice.factor[grain]);
      } else if (ends_branch[grain]) {
        choice.cost += shape.spread[grain];
      }
    }
    if (best.server.empty() || choice.cost < best.cost) best = std::move(choice);
  }
  return choices_.emplace(std::pair(dimension, budget), std::move(best)).first->second.cost;
}

LevelSet Pruning::stand_in(LevelSet node) const {
  uint64_t budget = max_search_cost_;
  LevelSet result = node;
  for (size_t dimension = 0; dimension < shape_.size(); ++dimension) {
    const DimensionShape& shape = shape_[dimension];
    const LevelSet grain = node & shape.grains.back();
    node &= ~grain;
    if (node == 0) break;
    if (grain == 0) continue;
    const Choice& choice = choices_.at({dimension, budget});
    const size_t server = choice.server[shape.position_of(grain)];
    result |= shape.grains[server];
    budget /= choice.factor[server];
  }
  return result;
}

}  // namespace coppice::index::cube

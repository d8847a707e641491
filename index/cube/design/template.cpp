#include "index/cube/design/template.h"

#include <algorithm>
#include <set>

namespace coppice::index::cube {
namespace {

/// Returns one past the position of the last dimension in which `node` has a grain.
size_t dimensions_end(const Shape& shape, LevelSet node) {
  size_t end = shape.size();
  while (end > 0 && (node & shape[end - 1].grains.back()) == 0) --end;
  return end;
}

}  // namespace

LevelSet DimensionShape::parent_of(LevelSet grain) const {
  LevelSet parent = 0;
  for (const LevelSet other : grains) {
    if (other != grain && includes(grain, other) && std::popcount(other) > std::popcount(parent)) parent = other;
  }
  return parent;
}

size_t DimensionShape::position_of(LevelSet grain) const {
  return static_cast<size_t>(std::ranges::find(grains, grain) - grains.begin());
}

std::vector<LevelSet> template_children(const Shape& shape, LevelSet node) {
  std::vector<LevelSet> children;
  for (size_t i = std::max<size_t>(dimensions_end(shape, node), 1) - 1; i < shape.size(); ++i) {
    const LevelSet held = node & shape[i].grains.back();
    for (const LevelSet grain : shape[i].grains) {
      if (shape[i].parent_of(grain) == held) children.push_back(node | grain);
    }
  }
  return children;
}

LevelSet template_parent(const Shape& shape, LevelSet node) {
  const DimensionShape& last = shape[dimensions_end(shape, node) - 1];
  const LevelSet grain = node & last.grains.back();
  return (node & ~grain) | last.parent_of(grain);
}

std::vector<Spine> spines_of(const Shape& shape, std::vector<LevelSet> nodes) {
  std::ranges::sort(nodes, {}, [](LevelSet node) { return std::pair(-std::popcount(node), node); });
  std::set<LevelSet> unplaced(nodes.begin(), nodes.end());
  std::vector<Spine> spines;
  for (const LevelSet leaf : nodes) {
    Spine spine;
    for (LevelSet node = leaf; unplaced.erase(node) != 0; node = template_parent(shape, node)) {
      spine.push_back(node);
      if (node == 0) break;
    }
    if (!spine.empty()) spines.push_back(std::move(spine));
  }
  return spines;
}

double cells_updated(const Shape& shape, LevelSet node, double batch_rows) {
  double cells = 1;
  for (const DimensionShape& dimension : shape) {
    if (const LevelSet grain = node & dimension.grains.back()) cells *= dimension.spread[dimension.position_of(grain)];
  }
  return std::min(cells, batch_rows);
}

double update_cost(const Shape& shape, const std::vector<Spine>& spines, double batch_rows) {
  double cost = 0;
  for (const Spine& spine : spines) cost += cells_updated(shape, spine.front(), batch_rows);
  return cost;
}

}  // namespace coppice::index::cube

#pragma once

#include <cstdint>
#include <vector>

#include "index/cube/design/design.h"

// The full h-split template, which is never listed whole: twenty dimensions would give it a million nodes. Its root is
// the grand total, the empty set. Below a node come the next grains of its last dimension, and the top grains of every
// later one.
namespace coppice::index::cube {

/// What the cost models know of one dimension.
struct DimensionShape {
  std::vector<LevelSet> grains;

  /// For each grain, how many of its members a large batch of rows has: one over the product of the clusterings.
  std::vector<double> spread;

  /// `fanout[a][b]` is the most members of grain `b` under one member of grain `a`, where `b` includes `a`.
  std::vector<std::vector<uint64_t>> fanout;

  /// The grain above `grain` in the template, or zero. Where a fork joins again, it is the first branch.
  LevelSet parent_of(LevelSet grain) const;

  size_t position_of(LevelSet grain) const;
};

/// From the top of the forest to its bottom.
using Shape = std::vector<DimensionShape>;

std::vector<LevelSet> template_children(const Shape& shape, LevelSet node);

/// `node` is not the root.
LevelSet template_parent(const Shape& shape, LevelSet node);

/// Splits the nodes into spines, the longest paths first.
std::vector<Spine> spines_of(const Shape& shape, std::vector<LevelSet> nodes);

/// The cells of `node` that a batch of rows changes.
double cells_updated(const Shape& shape, LevelSet node, double batch_rows);

/// The update cost of a forest: the cells that a batch changes at its leaves.
double update_cost(const Shape& shape, const std::vector<Spine>& spines, double batch_rows);

}  // namespace coppice::index::cube

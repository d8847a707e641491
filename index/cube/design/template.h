#pragma once

#include <cstdint>
#include <vector>

#include "index/cube/design/design.h"

// The full h-split (hierarchically split) template. It is never materialised, because twenty dimensions would give it a
// million nodes. Its root is the grand total, which has no levels. A node's children add either the next grain of its
// last dimension, or a top grain of any later dimension.
namespace coppice::index::cube {

/// The statistics of one dimension that the cost models use.
struct DimensionShape {
  std::vector<LevelSet> grains;

  /// For each grain, the number of its members that occur in a large batch of rows. In the paper's terms, this is one
  /// over the product of the clusterings.
  std::vector<double> spread;

  /// `fanout[a][b]` is the largest number of members of grain `b` under one member of grain `a`. `b` must include `a`.
  std::vector<std::vector<uint64_t>> fanout;

  /// Returns the grain above `grain` in the template, or zero for a top grain. Where the branches of a fork rejoin, the
  /// parent is the first branch.
  LevelSet parent_of(LevelSet grain) const;

  size_t position_of(LevelSet grain) const;
};

/// The dimensions, from the top of the forest to its bottom.
using Shape = std::vector<DimensionShape>;

std::vector<LevelSet> template_children(const Shape& shape, LevelSet node);

/// `node` must not be the root.
LevelSet template_parent(const Shape& shape, LevelSet node);

/// Splits the nodes into spines, the longest paths first.
std::vector<Spine> spines_of(const Shape& shape, std::vector<LevelSet> nodes);

/// Estimates how many cells of `node` a batch of rows changes.
double cells_updated(const Shape& shape, LevelSet node, double batch_rows);

/// Returns the update cost of a forest, which is the number of leaf cells that a batch changes.
double update_cost(const Shape& shape, const std::vector<Spine>& spines, double batch_rows);

}  // namespace coppice::index::cube

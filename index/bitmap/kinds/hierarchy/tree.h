#pragma once

#include <cstdint>
#include <vector>

#include "index/bitmap/kinds/bucket_set.h"

namespace coppice::index {

/// A hierarchy whose leaves are buckets. The root covers all rows and needs no bitmap. NULL and the outliers are its
/// last two children. Nodes are numbered breadth first from the root, which is 0. No node has exactly one child.
class Tree {
 public:
  /// For each level above the leaves, from coarse to fine, the ascending buckets at which its nodes start.
  using Levels = std::vector<std::vector<uint32_t>>;

  struct Node {
    uint32_t first_bucket = 0;
    uint32_t last_bucket = 0;
    uint32_t first_child = 0;
    uint32_t child_end = 0;

    bool is_leaf() const { return first_bucket == last_bucket; }
    Overlap overlap_with(const BucketSet& buckets) const { return overlap_of(buckets, first_bucket, last_bucket); }
  };

  Tree(uint32_t buckets, Levels levels);

  /// Returns the levels of a balanced tree. `fanout` must be at least 2.
  static Levels balanced_levels(uint32_t buckets, uint32_t fanout);

  const Levels& levels() const { return levels_; }
  uint32_t size() const { return static_cast<uint32_t>(nodes_.size()); }
  const Node& operator[](uint32_t node) const { return nodes_[node]; }

  /// Includes the leaves of NULL and the outliers.
  uint32_t leaf_count() const { return static_cast<uint32_t>(leaves_.size()); }
  uint32_t leaf_of(uint32_t bucket) const { return leaves_[bucket]; }

  static uint32_t bitmap_of(uint32_t node) { return node - 1; }

 private:
  std::vector<uint32_t> starts_of_children(uint32_t node, uint32_t buckets) const;

  Levels levels_;
  std::vector<Node> nodes_;
  std::vector<uint32_t> leaves_;
};

}  // namespace coppice::index

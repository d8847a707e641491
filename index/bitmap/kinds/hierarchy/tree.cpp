#include "index/bitmap/kinds/hierarchy/tree.h"

#include <algorithm>

namespace coppice::index {

Tree::Tree(uint32_t buckets, Levels levels)
    : levels_(std::move(levels)), nodes_{{0, buckets + 1}}, leaves_(buckets + 2) {
  for (uint32_t node = 0; node < size(); ++node) {
    if (nodes_[node].is_leaf()) {
      leaves_[nodes_[node].first_bucket] = node;
      continue;
    }
    std::vector<uint32_t> starts = starts_of_children(node, buckets);
    starts.push_back(nodes_[node].last_bucket + 1);
    nodes_[node].first_child = size();
    for (size_t i = 0; i + 1 < starts.size(); ++i) nodes_.push_back({starts[i], starts[i + 1] - 1});
    nodes_[node].child_end = size();
  }
}

// The children come from the coarsest level that splits the node's ordinary buckets.
std::vector<uint32_t> Tree::starts_of_children(uint32_t node, uint32_t buckets) const {
  const uint32_t first = nodes_[node].first_bucket;
  const uint32_t end = nodes_[node].last_bucket + 1;
  std::vector<uint32_t> starts{first};
  for (size_t level = 0; level < levels_.size() && starts.size() == 1; ++level) {
    const std::vector<uint32_t>& all = levels_[level];
    for (auto it = std::ranges::upper_bound(all, first); it != all.end() && *it < std::min(end, buckets); ++it)
      starts.push_back(*it);
  }
  for (uint32_t bucket = starts.size() == 1 ? first + 1 : buckets; bucket < end; ++bucket) starts.push_back(bucket);
  return starts;
}

Tree::Levels Tree::balanced_levels(uint32_t buckets, uint32_t fanout) {
  Levels levels;
  for (uint64_t width = fanout; width < buckets; width *= fanout) {
    std::vector<uint32_t>& level = *levels.emplace(levels.begin());
    const uint64_t nodes = (buckets + width - 1) / width;
    for (uint64_t node = 0; node < nodes; ++node) level.push_back(node * width);
  }
  return levels;
}

}  // namespace coppice::index

#include "index/bitmap/kinds/hierarchy/tree.h"

#include <algorithm>

namespace coppice::index {

Tree::Tree(uint32_t cells, Levels levels) : levels_(std::move(levels)), nodes_{{0, cells + 1}}, leaves_(cells + 2) {
  for (uint32_t node = 0; node < size(); ++node) {
    if (nodes_[node].is_leaf()) {
      leaves_[nodes_[node].first_cell] = node;
      continue;
    }
    std::vector<uint32_t> starts = starts_of_children(node, cells);
    starts.push_back(nodes_[node].last_cell + 1);
    nodes_[node].first_child = size();
    for (size_t i = 0; i + 1 < starts.size(); ++i) nodes_.push_back({starts[i], starts[i + 1] - 1});
    nodes_[node].child_end = size();
  }
}

// The coarsest level that splits the node's ordinary cells gives its children.
std::vector<uint32_t> Tree::starts_of_children(uint32_t node, uint32_t cells) const {
  const uint32_t first = nodes_[node].first_cell;
  const uint32_t end = nodes_[node].last_cell + 1;
  std::vector<uint32_t> starts{first};
  for (size_t level = 0; level < levels_.size() && starts.size() == 1; ++level) {
    const std::vector<uint32_t>& all = levels_[level];
    for (auto it = std::ranges::upper_bound(all, first); it != all.end() && *it < std::min(end, cells); ++it)
      starts.push_back(*it);
  }
  for (uint32_t cell = starts.size() == 1 ? first + 1 : cells; cell < end; ++cell) starts.push_back(cell);
  return starts;
}

Tree::Levels Tree::balanced_levels(uint32_t cells, uint32_t fanout) {
  Levels levels;
  for (uint64_t width = fanout; width < cells; width *= fanout) {
    std::vector<uint32_t>& level = *levels.emplace(levels.begin());
    const uint64_t nodes = (cells + width - 1) / width;
    for (uint64_t node = 0; node < nodes; ++node) level.push_back(node * width);
  }
  return levels;
}

}  // namespace coppice::index

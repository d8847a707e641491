#include "index/bitmap/kinds/hierarchy/cut_selection.h"

#include <algorithm>
#include <array>

namespace coppice::index {
namespace {

// A cut may need either the selected rows of a node or, to subtract them, its unselected rows.
enum Side : uint8_t { Selected, Unselected };

Side other(Side side) {
  return side == Selected ? Unselected : Selected;
}

class CutSelection {
 public:
  CutSelection(const Tree& tree, const BucketSet& buckets, CutKind kind,
               const std::function<NodeCost(uint32_t)>& cost_of)
      : tree_(tree), buckets_(buckets), kind_(kind), cost_of_(cost_of), is_read_(tree.size()) {}

  Cut run() {
    Cut cut;
    cut.cost = solve(0)[Selected];
    collect(0, Selected, cut.terms);
    return cut;
  }

 private:
  using Costs = std::array<double, 2>;

  NodeCost own_cost(uint32_t node) const { return node == 0 ? NodeCost{0, true} : cost_of_(node); }

  // Returns the lowest cost of reading all the node's rows.
  double cover(uint32_t node) {
    const Tree::Node& span = tree_[node];
    const NodeCost own = own_cost(node);
    const bool may_read = span.is_leaf() || kind_ != CutKind::Leaves;
    bool reads = span.is_leaf() || (may_read && own.beats_children);
    double children = 0;
    for (uint32_t child = span.first_child; child < span.child_end && !reads; ++child) {
      children += cover(child);
      reads = may_read && children >= own.cost;
    }
    is_read_[node] = {reads, reads};
    return reads ? own.cost : children;
  }

  Costs solve(uint32_t node) {
    const Tree::Node& span = tree_[node];
    const Overlap overlap = span.overlap_with(buckets_);
    if (overlap == Overlap::All) return {cover(node), 0};
    if (overlap == Overlap::None) return {0, cover(node)};
    Costs children{};
    bool includes_leaf = false;
    for (uint32_t child = span.first_child; child < span.child_end; ++child) {
      const Costs costs = solve(child);
      children[Selected] += costs[Selected];
      children[Unselected] += costs[Unselected];
      includes_leaf |= tree_[child].is_leaf() && costs[Selected] > 0;
    }
    const double own = own_cost(node).cost;
    Costs best = children;
    for (const Side side : {Selected, Unselected}) {
      const bool may_exclude = kind_ == CutKind::Hybrid || (kind_ == CutKind::Exclusive && side == Selected);
      const bool must_exclude = kind_ == CutKind::Exclusive && includes_leaf;
      const double exclusive = own + children[other(side)];
      is_read_[node][side] = may_exclude && (must_exclude || exclusive < children[side]);
      if (is_read_[node][side]) best[side] = exclusive;
    }
    return best;
  }

  void collect(uint32_t node, Side side, std::vector<CutTerm>& terms) const {
    const Tree::Node& span = tree_[node];
    const Overlap overlap = span.overlap_with(buckets_);
    if (overlap == (side == Selected ? Overlap::None : Overlap::All)) return;
    const bool reads = is_read_[node][side];
    if (reads) terms.push_back({node});
    if (reads && overlap != Overlap::Some) return;
    for (uint32_t child = span.first_child; child < span.child_end; ++child)
      collect(child, reads ? other(side) : side, reads ? terms.back().minus : terms);
  }

  const Tree& tree_;
  const BucketSet& buckets_;
  CutKind kind_;
  const std::function<NodeCost(uint32_t)>& cost_of_;
  std::vector<std::array<bool, 2>> is_read_;  // for each node and side, whether the node's own bitmap is read
};

}  // namespace

Cut select_cut(const Tree& tree, const BucketSet& buckets, CutKind kind,
               const std::function<NodeCost(uint32_t)>& cost_of) {
  return CutSelection(tree, buckets, kind, cost_of).run();
}

}  // namespace coppice::index

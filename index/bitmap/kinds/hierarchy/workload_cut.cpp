#include "index/bitmap/kinds/hierarchy/workload_cut.h"

#include <fmt/core.h>

#include <algorithm>

namespace coppice::index {
namespace {

constexpr size_t max_competing_cuts = 64;
constexpr int steps_to_find_price = 20;

}  // namespace

WorkloadCuts::WorkloadCuts(const Tree& tree, std::vector<double> sizes, std::span<const BucketSet> queries)
    : tree_(tree), sizes_(std::move(sizes)), queries_(queries), bytes_before_(1), gains_(tree.size()) {
  for (uint32_t bucket = 0; bucket < tree.leaf_count(); ++bucket)
    bytes_before_.push_back(bytes_before_.back() + sizes_[tree.leaf_of(bucket)]);
  for (uint32_t node = 1; node < tree.size(); ++node) {
    gains_[node] = gain_of(node);
    if (gains_[node] > 0) by_gain_.push_back({node, gains_[node]});
  }
  std::ranges::stable_sort(by_gain_, std::greater(), &Candidate::gain);
  by_gain_per_byte_ = by_gain_;
  for (Candidate& candidate : by_gain_per_byte_) candidate.gain /= std::max(sizes_[candidate.node], 1.0);
  std::ranges::stable_sort(by_gain_per_byte_, std::greater(), &Candidate::gain);
}

double WorkloadCuts::selected_bytes(uint32_t node, const BucketSet& query) const {
  const int64_t first = tree_[node].first_bucket;
  const int64_t last = tree_[node].last_bucket;
  double bytes = 0;
  for (const ClosedRange& range : overlapping(query, first, last))
    bytes += leaf_bytes(std::max(range.first, first), std::min(range.last, last));
  return bytes;
}

// Returns the bytes saved by keeping the node, compared with reading only leaves. The paper ranks nodes by the
// remaining cost instead.
double WorkloadCuts::gain_of(uint32_t node) const {
  const double all = leaf_bytes(tree_[node].first_bucket, tree_[node].last_bucket);
  double gain = -sizes_[node];
  for (const BucketSet& query : queries_) gain += std::max(0.0, 2 * selected_bytes(node, query) - all);
  return gain;
}

double WorkloadCuts::cost_with(std::span<const uint32_t> nodes) const {
  double cost = 0;
  for (const BucketSet& query : queries_) cost += selected_bytes(0, query);
  for (const uint32_t node : nodes) cost -= gains_[node];
  return cost;
}

// Returns the bitmaps that the queries together read if the node is in the cut.
WorkloadCut WorkloadCuts::read_through(uint32_t node) const {
  const int64_t first = tree_[node].first_bucket;
  const int64_t last = tree_[node].last_bucket;
  std::vector<int> change_in_readers(last - first + 2);
  for (const BucketSet& query : queries_) {
    if (overlapping(query, first, last).empty()) continue;
    const double selected = selected_bytes(node, query);
    const bool excludes = sizes_[node] + leaf_bytes(first, last) - selected < selected;
    change_in_readers.front() += excludes;
    change_in_readers.back() -= excludes;
    for (const ClosedRange& range : overlapping(query, first, last)) {
      change_in_readers[std::max(range.first, first) - first] += excludes ? -1 : 1;
      change_in_readers[std::min(range.last, last) - first + 1] -= excludes ? -1 : 1;
    }
  }
  WorkloadCut cut;
  const auto is_excluding = [&](const BucketSet& query) {
    return sizes_[node] + leaf_bytes(first, last) < 2 * selected_bytes(node, query);
  };
  if (node != 0 && std::ranges::any_of(queries_, is_excluding)) cut.nodes.push_back(node);
  int readers = 0;
  for (int64_t bucket = first; bucket <= last; ++bucket) {
    readers += change_in_readers[bucket - first];
    if (readers > 0 && sizes_[tree_.leaf_of(bucket)] > 0) cut.nodes.push_back(tree_.leaf_of(bucket));
  }
  for (const uint32_t read : cut.nodes) cut.bytes += sizes_[read];
  return cut;
}

WorkloadCut WorkloadCuts::hybrid_cut_below(uint32_t node) const {
  WorkloadCut own = read_through(node);
  if (tree_[node].is_leaf() || own.nodes.empty()) return own;
  WorkloadCut children;
  for (uint32_t child = tree_[node].first_child; child < tree_[node].child_end; ++child) {
    const WorkloadCut part = hybrid_cut_below(child);
    children.nodes.insert(children.nodes.end(), part.nodes.begin(), part.nodes.end());
    children.bytes += part.bytes;
  }
  return own.bytes <= children.bytes ? own : children;
}

WorkloadCut WorkloadCuts::hybrid_cut() const {
  WorkloadCut cut = hybrid_cut_below(0);
  cut.cost = cut.bytes;
  cut.algorithm = "hybrid cut";
  return cut;
}

// Each node is added to every cut that has room for it. If the cut has an ancestor or a descendant of the node, a copy
// of the cut takes the node in their place. Only the `k` best cuts are kept after each step.
WorkloadCut WorkloadCuts::greedy_cut(std::span<const Candidate> order, double limit, size_t k) const {
  std::vector<WorkloadCut> cuts{{.cost = cost_with({})}};
  for (const Candidate& candidate : order) {
    const Tree::Node& span = tree_[candidate.node];
    const auto overlaps_candidate = [&](uint32_t node) {
      return tree_[node].first_bucket <= span.last_bucket && span.first_bucket <= tree_[node].last_bucket;
    };
    for (size_t i = 0, count = cuts.size(); i < count; ++i) {
      double bytes = cuts[i].bytes + sizes_[candidate.node];
      double cost = cuts[i].cost - gains_[candidate.node];
      bool conflicts = false;
      for (const uint32_t node : cuts[i].nodes) {
        if (!overlaps_candidate(node)) continue;
        conflicts = true;
        bytes -= sizes_[node];
        cost += gains_[node];
      }
      if (bytes > limit || (conflicts && k == 1)) continue;
      WorkloadCut& cut = conflicts ? cuts.emplace_back(WorkloadCut(cuts[i])) : cuts[i];
      if (conflicts) std::erase_if(cut.nodes, overlaps_candidate);
      cut.nodes.push_back(candidate.node);
      cut.bytes = bytes;
      cut.cost = cost;
    }
    std::ranges::sort(cuts, {}, &WorkloadCut::cost);
    const auto repeated = std::ranges::unique(cuts, {}, &WorkloadCut::cost);
    cuts.resize(std::min<size_t>(k, repeated.begin() - cuts.begin()));
  }
  return std::move(cuts.front());
}

// Returns, for each node, whether it is in the most profitable cut when each byte of memory costs `price`.
std::vector<bool> WorkloadCuts::cut_at_price(double price, double& bytes) const {
  std::vector<double> profits(tree_.size());
  std::vector<bool> is_kept(tree_.size());
  for (uint32_t node = tree_.size(); node-- > 1;) {
    for (uint32_t child = tree_[node].first_child; child < tree_[node].child_end; ++child)
      profits[node] += profits[child];
    const double own = gains_[node] - price * sizes_[node];
    is_kept[node] = own > profits[node];
    profits[node] = std::max(profits[node], own);
  }
  bytes = 0;
  std::vector<bool> is_covered(tree_.size());
  for (uint32_t node = 1; node < tree_.size(); ++node) {
    is_kept[node] = is_kept[node] && !is_covered[node];
    bytes += is_kept[node] ? sizes_[node] : 0;
    for (uint32_t child = tree_[node].first_child; child < tree_[node].child_end; ++child)
      is_covered[child] = is_covered[node] || is_kept[node];
  }
  return is_kept;
}

// Finds the lowest price at which the cut fits the limit, and orders that cut's nodes before the others.
std::vector<WorkloadCuts::Candidate> WorkloadCuts::order_by_price(double limit) const {
  std::vector<Candidate> order = by_gain_per_byte_;
  double too_low = 0;
  double enough = order.empty() ? 0 : order.front().gain;
  double bytes = 0;
  for (int step = 0; step < steps_to_find_price; ++step) {
    const double price = (too_low + enough) / 2;
    cut_at_price(price, bytes);
    (bytes > limit ? too_low : enough) = price;
  }
  const std::vector<bool> is_kept = cut_at_price(enough, bytes);
  std::ranges::stable_partition(order, [&](const Candidate& candidate) { return is_kept[candidate.node]; });
  return order;
}

// In the paper's order a large node can shut out descendants that together gain more, and k cuts seldom recover them.
// So with several cuts, also try an order that is derived from a price on memory.
WorkloadCut WorkloadCuts::k_cut(double limit, size_t k) const {
  WorkloadCut cut = greedy_cut(by_gain_, limit, k);
  if (k > 1) {
    if (WorkloadCut priced = greedy_cut(order_by_price(limit), limit, k); priced.cost < cut.cost)
      cut = std::move(priced);
  }
  cut.algorithm = fmt::format("{}-cut", k);
  return cut;
}

WorkloadCut WorkloadCuts::auto_stop_cut(double limit) const {
  WorkloadCut best = k_cut(limit, 1);
  for (size_t k = 4; k <= max_competing_cuts; k *= 4) {
    WorkloadCut next = k_cut(limit, k);
    if (next.cost >= best.cost) break;
    best = std::move(next);
  }
  return best;
}

WorkloadCut WorkloadCuts::best_cut(double limit) const {
  WorkloadCut unlimited = hybrid_cut();
  return unlimited.bytes <= limit ? unlimited : auto_stop_cut(limit);
}

}  // namespace coppice::index

// Nagarkar and Candan, figures 2 and 7: 100 leaves under a tree of height 4, over normally distributed values.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "bench/bitmaps/experiments.h"
#include "index/bitmap/kinds/hierarchy/tree_layout.h"
#include "index/bitmap/kinds/hierarchy/workload_cut.h"

namespace coppice::bench {
namespace {

using namespace index;

constexpr uint32_t leaves = 100;

struct Hierarchy {
  explicit Hierarchy(Generator& generator) {
    std::vector<double> weights(leaves);
    for (uint32_t leaf = 0; leaf < leaves; ++leaf) weights[leaf] = std::exp(-std::pow((leaf - 49.5) / 20, 2) / 2);
    layout.build(draw_column(weights, generator),
                 [&](const Bitmap& bitmap) { sizes.push_back(compress(bitmap).bytes()); });
    sizes[layout.tree().leaf_of(leaves)] = sizes[layout.tree().leaf_of(leaves + 1)] = 0;
  }

  TreeLayout layout{Tree(leaves, Tree::balanced_levels(leaves, 5))};
  std::vector<double> sizes{0};
};

BucketSet random_range(uint32_t width, Generator& generator) {
  const auto first = static_cast<int64_t>(generator() % (leaves - width + 1));
  return {{first, first + width - 1}};
}

// A lower bound on the cost, by a knapsack over the leaves from left to right. Sizes are rounded down, so no cut that
// fits can read less.
double least_cost(const Hierarchy& hierarchy, const WorkloadCuts& cuts, double limit) {
  constexpr double unit = 64;
  const Tree& tree = hierarchy.layout.tree();
  const double uncached = cuts.cost_with({});
  std::vector gains(leaves + 1, std::vector<double>(static_cast<size_t>(limit / unit) + 1));
  for (uint32_t bucket = 0; bucket < leaves; ++bucket) {
    std::vector<double>& best = gains[bucket + 1] = gains[bucket];
    for (uint32_t node = 1; node < tree.size(); ++node) {
      if (tree[node].last_bucket != bucket) continue;
      const auto size = static_cast<size_t>(hierarchy.sizes[node] / unit);
      const double gain = uncached - cuts.cost_with({&node, 1});
      for (size_t room = size; room < best.size(); ++room)
        best[room] = std::max(best[room], gains[tree[node].first_bucket][room - size] + gain);
    }
  }
  return uncached - gains.back().back();
}

}  // namespace

void compare_cuts() {
  Generator generator(1);
  const Hierarchy hierarchy(generator);
  fmt::print(
      "KB read by one query, mean of 100\n\n| range | leaves only | inclusive | exclusive | hybrid "
      "|\n|---|---|---|---|---|\n");
  for (const uint32_t width : {10, 50, 90}) {
    std::vector<BucketSet> queries(100);
    for (BucketSet& query : queries) query = random_range(width, generator);
    fmt::print("| {}% |", width);
    for (const CutKind kind : {CutKind::Leaves, CutKind::Inclusive, CutKind::Exclusive, CutKind::Hybrid}) {
      double bytes = 0;
      for (const BucketSet& query : queries)
        bytes += select_cut(hierarchy.layout.tree(), query, kind, [&](uint32_t node) {
                   return NodeCost{hierarchy.sizes[node]};
                 }).cost;
      fmt::print(" {:.0f} |", bytes / queries.size() / 1024);
    }
    fmt::print("\n");
  }
}

void compare_limited_cuts() {
  Generator generator(2);
  const Hierarchy hierarchy(generator);
  const Tree& tree = hierarchy.layout.tree();
  double largest_cut = 0;
  for (uint32_t node = 1; node < tree.size(); ++node)
    largest_cut += !tree[node].is_leaf() && tree[tree[node].first_child].is_leaf() ? hierarchy.sizes[node] : 0;
  fmt::print(
      "Bytes read above the optimum by 15 queries, over 10 workloads for each range of 10, 50 and 90%\n\n"
      "| memory | 1-cut | 10-cut | auto-stop | auto-stop, worst workload |\n|---|---|---|---|---|\n");
  constexpr int workloads = 30;
  for (const int percent : {10, 30, 50, 70, 90}) {
    const double limit = largest_cut * percent / 100;
    double one = 0;
    double ten = 0;
    double automatic = 0;
    double worst = 0;
    for (int workload = 0; workload < workloads; ++workload) {
      std::vector<BucketSet> queries(15);
      for (BucketSet& query : queries) query = random_range(10 + workload % 3 * 40, generator);
      const WorkloadCuts cuts(tree, hierarchy.sizes, queries);
      const double optimum = least_cost(hierarchy, cuts, limit);
      const auto excess = [&](const WorkloadCut& cut) { return 100 * (cut.cost / optimum - 1); };
      one += excess(cuts.k_cut(limit, 1)) / workloads;
      ten += excess(cuts.k_cut(limit, 10)) / workloads;
      automatic += excess(cuts.auto_stop_cut(limit)) / workloads;
      worst = std::max(worst, excess(cuts.auto_stop_cut(limit)));
    }
    fmt::print("| {}% | {:.1f}% | {:.1f}% | {:.1f}% | {:.1f}% |\n", percent, one, ten, automatic, worst);
  }
}

}  // namespace coppice::bench

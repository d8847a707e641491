#include <gtest/gtest.h>

#include <algorithm>
#include <limits>
#include <map>
#include <set>

#include "index/cube/design/pruning.h"
#include "index/cube/design/template.h"
#include "tests/support/random.h"

namespace coppice::index::cube {
namespace {

using testing_support::Random;

constexpr double large_batch = std::numeric_limits<double>::infinity();

/// A hierarchy for each list, whose numbers say how many members each level has under one of the level above.
Shape hierarchies(const std::vector<std::vector<uint64_t>>& dimensions) {
  Shape shape;
  size_t level = 0;
  for (const std::vector<uint64_t>& fanouts : dimensions) {
    DimensionShape& dimension = shape.emplace_back();
    for (size_t i = 0; i < fanouts.size(); ++i) {
      dimension.grains.push_back((i == 0 ? 0 : dimension.grains.back()) | only_level(level++));
      dimension.spread.push_back((i == 0 ? 1 : dimension.spread.back()) * fanouts[i]);
      std::vector<uint64_t>& row = dimension.fanout.emplace_back(fanouts.size(), 1);
      for (size_t finer = i + 1; finer < fanouts.size(); ++finer) row[finer] = row[finer - 1] * fanouts[finer];
    }
  }
  return shape;
}

std::vector<LevelSet> full_template(const Shape& shape) {
  std::vector<LevelSet> nodes{0};
  for (size_t i = 0; i < nodes.size(); ++i) {
    for (const LevelSet child : template_children(shape, nodes[i])) nodes.push_back(child);
  }
  return nodes;
}

std::vector<LevelSet> pruned_template(const Shape& shape, const Pruning& pruning) {
  std::vector<LevelSet> nodes = full_template(shape);
  std::erase_if(nodes, [&](LevelSet node) { return pruning.stand_in(node) != node; });
  return nodes;
}

/// The cells of `server` that a point query on `node` adds up.
uint64_t search_cost(const Shape& shape, LevelSet node, LevelSet server) {
  uint64_t cost = 1;
  for (const DimensionShape& dimension : shape) {
    const LevelSet all = dimension.grains.back();
    if (node & all) cost *= dimension.fanout[dimension.position_of(node & all)][dimension.position_of(server & all)];
  }
  return cost;
}

// year, FORK(month, week), day; above a second dimension of 1,000 members.
constexpr LevelSet year = 0b1, month = 0b11, week = 0b101, day = 0b1111, shop = 0b10000;
const Shape lattice{
    {{year, month, week, day}, {2, 24, 106, 730}, {{1, 12, 53, 365}, {1, 1, 1, 31}, {1, 1, 1, 7}, {1, 1, 1, 1}}},
    {{shop}, {1000}, {{1}}}};

TEST(CubeTemplate, FullForestHasThePapersNodesAndLeaves) {
  for (size_t n = 1; n <= 8; ++n) {
    const Shape shape = hierarchies(std::vector<std::vector<uint64_t>>(n, {2}));
    const std::vector<LevelSet> nodes = full_template(shape);
    EXPECT_EQ(nodes.size() - 1, (1U << n) - 1);
    EXPECT_EQ(std::set(nodes.begin(), nodes.end()).size(), nodes.size());
    EXPECT_EQ(spines_of(shape, nodes).size(), 1U << (n - 1));
  }
}

TEST(CubeTemplate, SplitForestHasThePapersNodesAndLeaves) {
  const Shape shape = hierarchies({{2, 2, 2}, {2, 2}, {2, 2, 2}});
  EXPECT_EQ(full_template(shape).size(), 48U);
  EXPECT_EQ(spines_of(shape, full_template(shape)).size(), 12U);
}

TEST(CubeTemplate, SpinesArePathsThatHoldEachNodeOnce) {
  for (const Shape& shape : {hierarchies({{2, 2}, {2}, {2, 2, 2}}), lattice}) {
    const std::vector<LevelSet> nodes = full_template(shape);
    std::multiset<LevelSet> placed;
    for (const Spine& spine : spines_of(shape, nodes)) {
      placed.insert(spine.begin(), spine.end());
      for (size_t i = 1; i < spine.size(); ++i) EXPECT_EQ(template_parent(shape, spine[i - 1]), spine[i]);
    }
    EXPECT_EQ(placed, std::multiset(nodes.begin(), nodes.end()));
  }
}

TEST(CubeTemplate, AForkJoinsAgainUnderItsFirstBranch) {
  EXPECT_EQ(template_children(lattice, year), (std::vector{month, week, year | shop}));
  EXPECT_EQ(template_children(lattice, month), (std::vector{day, month | shop}));
  EXPECT_EQ(template_children(lattice, week), std::vector{week | shop});
  EXPECT_EQ(full_template(lattice).size(), 10U);
}

TEST(CubeTemplate, ABatchUpdatesThePapersLeaves) {
  const Shape shape = hierarchies({{10}, {20}, {10}, {8}});
  EXPECT_EQ(cells_updated(shape, 0b1, 10'000), 10);
  EXPECT_EQ(cells_updated(shape, 0b11, 10'000), 200);
  EXPECT_EQ(cells_updated(shape, 0b111, 10'000), 2'000);
  EXPECT_EQ(cells_updated(shape, 0b1111, 10'000), 10'000);
}

TEST(CubePruning, GivesThePapersThreeForests) {
  const Shape shape = hierarchies({{7, 12, 31}, {1000}, {25, 600}});
  const auto paths = [&](uint64_t bound) {
    return spines_of(shape, pruned_template(shape, Pruning(shape, bound))).size();
  };
  EXPECT_EQ(paths(1), 8U);
  EXPECT_EQ(paths(31), 6U);
  EXPECT_EQ(paths(372), 4U);
  EXPECT_EQ(Pruning(shape, 31).stand_in(0b1011), 0b1111U) << "the month is pruned, as it has more cells than the year";
}

TEST(CubePruning, EachBranchOfAForkIsPrunedOnItsOwn) {
  const Pruning tight(lattice, 7);
  EXPECT_EQ(tight.stand_in(week | shop), day | shop);
  EXPECT_EQ(tight.stand_in(month | shop), month | shop);
  EXPECT_EQ(tight.stand_in(week), week);
  const Pruning looser(lattice, 12);
  EXPECT_EQ(looser.stand_in(year | shop), month | shop);
  EXPECT_EQ(looser.update_cost(),
            update_cost(lattice, spines_of(lattice, pruned_template(lattice, looser)), large_batch));
}

/// Follows the paper: wherever the path meets a pruned node, it goes on to the next finer grain.
LevelSet path_taken(const Shape& shape, const std::set<LevelSet>& pruned, LevelSet node) {
  LevelSet path = 0;
  for (const DimensionShape& dimension : shape) {
    const LevelSet asked = node & dimension.grains.back();
    node &= ~asked;
    if (asked == 0) continue;
    size_t grain = dimension.position_of(asked);
    while (node != 0 && pruned.contains(path | dimension.grains[grain])) ++grain;
    path |= dimension.grains[grain];
  }
  return path;
}

/// For each search cost that some pruning has, the least update cost among those.
std::map<uint64_t, double> try_every_pruning(const Shape& shape) {
  const std::vector<LevelSet> nodes = full_template(shape);
  std::vector<LevelSet> prunable;
  for (const LevelSet node : nodes) {
    const auto is_below = [&](const DimensionShape& dimension) { return (node & dimension.grains.back()) != 0; };
    const auto last = std::find_if(shape.rbegin(), shape.rend(), is_below);
    if (node != 0 && last != shape.rbegin() && !includes(node, last->grains.back())) prunable.push_back(node);
  }
  std::map<uint64_t, double> least;
  for (uint32_t choice = 0; choice < 1U << prunable.size(); ++choice) {
    std::set<LevelSet> pruned;
    for (const size_t bit : levels_in(choice)) pruned.insert(prunable[bit]);
    uint64_t worst = 1;
    std::vector<LevelSet> kept;
    for (const LevelSet node : nodes) {
      const LevelSet path = path_taken(shape, pruned, node);
      worst = std::max(worst, search_cost(shape, node, path));
      if (path == node) kept.push_back(node);
    }
    double& cost = least.try_emplace(worst, large_batch).first->second;
    cost = std::min(cost, update_cost(shape, spines_of(shape, kept), large_batch));
  }
  return least;
}

TEST(CubePruning, AgreesWithExhaustiveSearch) {
  size_t with_a_gain = 0;
  for (uint64_t seed = 1; seed <= 12; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    std::vector<std::vector<uint64_t>> fanouts;
    for (const size_t levels :
         random.pick<std::vector<size_t>>({{3, 3, 1}, {4, 2, 2}, {2, 3, 2}, {2, 1, 2, 1}, {5, 2}})) {
      for (fanouts.emplace_back(); fanouts.back().size() < levels;) fanouts.back().push_back(random.between(2, 9));
    }
    const Shape shape = hierarchies(fanouts);
    const std::map<uint64_t, double> tried = try_every_pruning(shape);
    double best = large_batch;
    for (const auto& [bound, cost] : tried) {
      SCOPED_TRACE(bound);
      if (bound > 1) {
        EXPECT_EQ(Pruning(shape, bound - 1).update_cost(), best);
      }
      with_a_gain += bound > 1 && cost < best;
      best = std::min(best, cost);
      const Pruning pruning(shape, bound);
      EXPECT_EQ(pruning.update_cost(), best);
      EXPECT_EQ(update_cost(shape, spines_of(shape, pruned_template(shape, pruning)), large_batch), best);
      for (const LevelSet node : full_template(shape)) {
        const LevelSet stand_in = pruning.stand_in(node);
        EXPECT_EQ(pruning.stand_in(stand_in), stand_in);
        EXPECT_LE(search_cost(shape, node, stand_in), bound);
      }
    }
  }
  EXPECT_GT(with_a_gain, 30U);
}

}  // namespace
}  // namespace coppice::index::cube

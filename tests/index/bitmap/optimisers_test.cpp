// The papers' worked examples, and each optimiser against exhaustive search.
#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <bit>
#include <limits>
#include <numeric>
#include <set>

#include "index/bitmap/design/domain.h"
#include "index/bitmap/kinds/binned/boundaries.h"
#include "index/bitmap/kinds/encoded/codes.h"
#include "index/bitmap/kinds/encoded/reduction.h"
#include "index/bitmap/kinds/hierarchy/cut_selection.h"
#include "index/bitmap/kinds/hierarchy/workload_cut.h"
#include "index/bitmap/kinds/sliced/base.h"
#include "tests/support/random.h"

namespace coppice::index {
namespace {

using testing::ElementsAre;
using testing_support::Random;

constexpr double infinity = std::numeric_limits<double>::infinity();

// Small sets of buckets and of nodes are represented as bit masks here.
BucketSet buckets_of(uint32_t mask) {
  BucketSet buckets;
  for (; mask != 0; mask &= mask - 1) add_buckets(buckets, std::countr_zero(mask), std::countr_zero(mask));
  return buckets;
}

uint32_t mask_of(const Tree::Node& node) {
  return (2U << node.last_bucket) - (1U << node.first_bucket);
}

uint32_t mask_of(const Tree& tree, const std::vector<CutTerm>& terms) {
  uint32_t mask = 0;
  for (const CutTerm& term : terms) mask |= mask_of(tree[term.node]) & ~mask_of(tree, term.minus);
  return mask;
}

double cost_of(const std::vector<CutTerm>& terms, const std::vector<double>& sizes) {
  double cost = 0;
  for (const CutTerm& term : terms) cost += sizes[term.node] + cost_of(term.minus, sizes);
  return cost;
}

Cut cut_for(const Tree& tree, uint32_t mask, CutKind kind, const std::vector<double>& sizes) {
  return select_cut(tree, buckets_of(mask), kind, [&](uint32_t node) { return NodeCost{sizes[node]}; });
}

Tree random_tree(Random& random, uint32_t buckets) {
  Tree::Levels levels(2);
  for (uint32_t bucket = 1; bucket < buckets; ++bucket) {
    if (random.chance(0.5)) continue;
    levels[1].push_back(bucket);
    if (random.chance(0.4)) levels[0].push_back(bucket);
  }
  return {buckets, levels};
}

std::vector<double> random_sizes(Random& random, const Tree& tree) {
  std::vector<double> sizes(tree.size());
  for (uint32_t node = 1; node < tree.size(); ++node) sizes[node] = random.between(10, tree[node].is_leaf() ? 40 : 90);
  return sizes;
}

// Bitmaps can express a set exactly if and only if no bucket inside it is in the same bitmaps as a bucket outside it.
double cheapest_reading(const Tree& tree, uint32_t wanted, const std::vector<double>& sizes) {
  double best = infinity;
  for (uint32_t nodes = 0; nodes < 1U << tree.size(); nodes += 2) {
    double cost = 0;
    for (uint32_t rest = nodes; rest != 0; rest &= rest - 1) cost += sizes[std::countr_zero(rest)];
    if (cost >= best) continue;
    std::array<uint32_t, 32> membership{};
    for (uint32_t rest = nodes; rest != 0; rest &= rest - 1) {
      const Tree::Node& node = tree[std::countr_zero(rest)];
      for (uint32_t bucket = node.first_bucket; bucket <= node.last_bucket; ++bucket)
        membership[bucket] |= rest & -rest;
    }
    bool separates = true;
    for (uint32_t a = 0; a < tree.leaf_count() && separates; ++a) {
      for (uint32_t b = 0; b < a; ++b)
        separates &= membership[a] != membership[b] || (wanted >> a & 1) == (wanted >> b & 1);
    }
    if (separates) best = cost;
  }
  return best;
}

TEST(CutSelection, AnswersThePapersQueryInBothWays) {
  // Nodes: US, CA, AZ, NULL, outliers, SFO, LA, SD, PHX, Tempe, Tucson.
  const Tree tree(6, {{0, 3}});
  const std::vector<double> sizes{0, 2, 2, 0, 0, 1, 1, 1, 1, 1, 1};
  const Cut inclusive = cut_for(tree, 0b1111, CutKind::Inclusive, sizes);
  ASSERT_EQ(inclusive.terms.size(), 2U);
  EXPECT_EQ(inclusive.terms[0].node, 1U);
  EXPECT_EQ(inclusive.terms[1].node, 8U);
  const Cut exclusive = cut_for(tree, 0b1111, CutKind::Exclusive, sizes);
  ASSERT_EQ(exclusive.terms.size(), 1U);
  EXPECT_EQ(exclusive.terms[0].node, 0U);
  EXPECT_EQ(exclusive.terms[0].minus[0].node, 9U);
  EXPECT_EQ(exclusive.terms[0].minus[1].node, 10U);
  EXPECT_EQ(mask_of(tree, exclusive.terms), mask_of(tree, inclusive.terms));
  EXPECT_EQ(cut_for(tree, 0b1111, CutKind::Hybrid, sizes).cost, 2);
  EXPECT_EQ(cut_for(tree, 0b1111, CutKind::Leaves, sizes).cost, 4);
}

TEST(CutSelection, TheHybridCutIsTheCheapestOfAllReadings) {
  for (uint64_t seed = 0; seed < 80; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const Tree tree = random_tree(random, random.between(0, 6));
    const std::vector<double> sizes = random_sizes(random, tree);
    const uint32_t wanted = random.below(1U << tree.leaf_count());
    const double cheapest = cheapest_reading(tree, wanted, sizes);
    for (const CutKind kind : {CutKind::Hybrid, CutKind::Inclusive, CutKind::Exclusive, CutKind::Leaves}) {
      const Cut cut = cut_for(tree, wanted, kind, sizes);
      ASSERT_EQ(mask_of(tree, cut.terms), wanted);
      ASSERT_EQ(cost_of(cut.terms, sizes), cut.cost);
      ASSERT_TRUE(kind == CutKind::Hybrid ? cut.cost == cheapest : cut.cost >= cheapest) << cut.cost << " " << cheapest;
    }
  }
}

/// The paper's equations 3 and 4, written out.
struct SmallWorkload {
  explicit SmallWorkload(Random& random) : tree(random_tree(random, 7)), sizes(random_sizes(random, tree)) {
    for (int64_t left = random.between(2, 10); left > 0; --left) {
      const int64_t first = random.between(0, 6);
      masks.push_back((2U << random.between(first, 6)) - (1U << first));
      queries.push_back(buckets_of(masks.back()));
    }
  }

  double leaf_bytes(uint32_t buckets) const {
    double bytes = 0;
    for (; buckets != 0; buckets &= buckets - 1) bytes += sizes[tree.leaf_of(std::countr_zero(buckets))];
    return bytes;
  }

  // Calls `visit` with each set of nodes from `next` on, none of which is above another, and the buckets under them.
  template <typename Visit>
  void for_each_cut(std::vector<uint32_t>& nodes, uint32_t covered, uint32_t next, const Visit& visit) const {
    visit(nodes, covered);
    for (; next < tree.size(); ++next) {
      if ((covered & mask_of(tree[next])) != 0) continue;
      nodes.push_back(next);
      for_each_cut(nodes, covered | mask_of(tree[next]), next + 1, visit);
      nodes.pop_back();
    }
  }

  double limited_cost(const std::vector<uint32_t>& nodes) const {
    double cost = 0;
    uint32_t covered = 0;
    for (const uint32_t node : nodes) {
      const uint32_t under = mask_of(tree[node]);
      covered |= under;
      cost += sizes[node];
      for (const uint32_t query : masks) cost += std::min(leaf_bytes(under & query), leaf_bytes(under & ~query));
    }
    for (const uint32_t query : masks) cost += leaf_bytes(query & ~covered);
    return cost;
  }

  double unlimited_cost(const std::vector<uint32_t>& nodes) const {
    double cost = 0;
    for (const uint32_t node : nodes) {
      const uint32_t under = mask_of(tree[node]);
      uint32_t leaves = 0;
      bool is_read = false;
      for (const uint32_t query : masks) {
        const bool excludes = sizes[node] + leaf_bytes(under & ~query) < leaf_bytes(under & query);
        leaves |= under & (excludes ? ~query : query);
        is_read |= excludes;
      }
      cost += leaf_bytes(leaves) + (is_read ? sizes[node] : 0);
    }
    return cost;
  }

  Tree tree;
  std::vector<double> sizes;
  std::vector<uint32_t> masks;
  std::vector<BucketSet> queries;
};

TEST(WorkloadCuts, TheHybridCutIsTheBestCompleteCut) {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const SmallWorkload workload(random);
    double best = infinity;
    std::vector<uint32_t> nodes;
    workload.for_each_cut(nodes, 0, 0, [&](const std::vector<uint32_t>& cut, uint32_t covered) {
      if (covered == mask_of(workload.tree[0])) best = std::min(best, workload.unlimited_cost(cut));
    });
    EXPECT_EQ(WorkloadCuts(workload.tree, workload.sizes, workload.queries).hybrid_cut().cost, best);
  }
}

TEST(WorkloadCuts, LimitedCutsFitAndComeCloseToTheBest) {
  constexpr int trials = 30;
  double excess = 0;
  for (uint64_t seed = 0; seed < trials; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const SmallWorkload workload(random);
    const auto limit = static_cast<double>(random.between(20, 150));
    double best = infinity;
    std::vector<uint32_t> nodes;
    workload.for_each_cut(nodes, 0, 1, [&](const std::vector<uint32_t>& cut, uint32_t /*covered*/) {
      double bytes = 0;
      for (const uint32_t node : cut) bytes += workload.sizes[node];
      if (bytes <= limit) best = std::min(best, workload.limited_cost(cut));
    });
    const WorkloadCuts cuts(workload.tree, workload.sizes, workload.queries);
    for (const WorkloadCut& cut : {cuts.k_cut(limit, 1), cuts.k_cut(limit, 10), cuts.auto_stop_cut(limit)}) {
      EXPECT_LE(cut.bytes, limit);
      EXPECT_EQ(cut.cost, workload.limited_cost(cut.nodes));
      EXPECT_GE(cut.cost, best);
    }
    EXPECT_LE(cuts.auto_stop_cut(limit).cost, cuts.k_cut(limit, 1).cost);
    EXPECT_LE(cuts.best_cut(limit).bytes, limit);
    excess += cuts.auto_stop_cut(limit).cost / best - 1;
  }
  EXPECT_LT(excess / trials, 0.05);
}

Vector integers(const std::vector<int64_t>& numbers) {
  Vector vector(TypeId::BigInt, numbers.size());
  std::ranges::copy(numbers, vector.mutable_data<int64_t>());
  return vector;
}

TEST(Bins, ThePapersQueryHasTwoEdgeBins) {
  const Vector values = integers({5, 34, 23, 9, 12, 5, 34, 42, 11, 22, 44, 23, 41, 18, 39});
  const Domain domain = Domain::of_bins(integers({0, 11, 21, 31, 41}), Value::bigint(50));
  const ValueSet query = ValueSet::above(Value::bigint(8)).intersected(ValueSet::below(Value::bigint(37)));
  const BucketMatch match = domain.match(query);
  EXPECT_EQ(match.possible, buckets_of(0b1111));
  EXPECT_EQ(match.candidates, buckets_of(0b1001));
  const TrackedVector<uint32_t> buckets = Locator(domain).locate(values);
  EXPECT_EQ(std::ranges::count(buckets, 0), 3);
  int found = 0;
  for (size_t row = 0; row < buckets.size(); ++row) {
    found += has_bucket(match.possible, buckets[row]) &&
             (!has_bucket(match.candidates, buckets[row]) || query.contains(values.value(row)));
  }
  EXPECT_EQ(found, 9);
}

TEST(Bins, AreSharedAsInThePaper) {
  const auto shares = [](double selectivity, uint32_t total) {
    return allocate_bins({{{0.8, selectivity}, {0.7, selectivity}, {0.2, selectivity}, {0.1, selectivity}}}, total);
  };
  // Figure 3's exact shares are 469.2, 316.5, 128.8 and 85.5.
  EXPECT_THAT(shares(0.4, 1000), testing::AnyOf(ElementsAre(469, 317, 129, 85), ElementsAre(469, 316, 129, 86)));
  EXPECT_THAT(shares(0.3, 400), ElementsAre(199, 123, 47, 31));
  EXPECT_THAT(shares(0.3, 4), ElementsAre(1, 1, 1, 1));
}

double candidates_with(const std::vector<EndPoint>& points, double rows, uint32_t edges) {
  double total = 0;
  double start = 0;
  std::set<uint32_t> inside;
  for (size_t i = 0; i < points.size(); ++i) {
    if ((edges >> i & 1) == 0) {
      inside.insert(points[i].queries.begin(), points[i].queries.end());
      continue;
    }
    total += (points[i].rows_below - start) * inside.size();
    start = points[i].rows_below;
    inside.clear();
  }
  return total + (rows - start) * inside.size();
}

TEST(Bins, BoundariesLeaveTheFewestCandidates) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    std::vector<EndPoint> points(random.between(1, 9));
    double rows = 0;
    for (EndPoint& point : points) {
      point.rows_below = rows += random.between(0, 50);
      for (uint32_t query = 0; query < 6; ++query) {
        if (random.chance(0.3)) point.queries.push_back(query);
      }
    }
    rows += random.between(0, 50);
    const int bins = random.between(1, 7);
    double fewest = infinity;
    for (uint32_t edges = 0; edges < 1U << points.size(); ++edges) {
      if (std::popcount(edges) < bins) fewest = std::min(fewest, candidates_with(points, rows, edges));
    }
    uint32_t chosen = 0;
    for (const size_t point : optimal_boundaries(points, rows, bins)) chosen |= 1U << point;
    EXPECT_LT(std::popcount(chosen), bins);
    EXPECT_EQ(candidates_with(points, rows, chosen), fewest);
  }
}

TEST(Bins, AreEquallyDeepWithoutAWorkloadAndAFrequentValueTakesOne) {
  std::vector<int64_t> numbers(500, 0);
  for (int64_t number = 1; number <= 400; ++number) numbers.push_back(number);
  const Vector edges = choose_edges(integers(numbers), {}, 5);
  EXPECT_THAT(std::vector(edges.data<int64_t>(), edges.data<int64_t>() + edges.size()),
              ElementsAre(0, 1, 101, 201, 301));
}

TEST(Bins, GoWhereQueriesEndAndTheRestAreNotWasted) {
  std::vector<int64_t> numbers(1000);
  std::iota(numbers.begin(), numbers.end(), 0);
  const Vector edges = choose_edges(integers(numbers), std::array{ValueSet::at_most(Value::bigint(199))}, 3);
  EXPECT_THAT(std::vector(edges.data<int64_t>(), edges.data<int64_t>() + edges.size()), ElementsAre(0, 200, 600));
}

// Returns the minimum of `measure` over all well-defined bases with that many components, or with any number if it is
// 0.
template <typename Measure>
double least_over_bases(uint32_t buckets, uint32_t components, const Measure& measure, Base base = {}) {
  const uint32_t left = (buckets + capacity_of(base) - 1) / capacity_of(base);
  if (base.size() == components && components != 0) return left == 1 ? measure(base) : infinity;
  if (left == 1 && components == 0) return measure(base);
  double least = infinity;
  for (base.push_back(2); base.back() <= std::max(left, 2U); ++base.back())
    least = std::min(least, least_over_bases(buckets, components, measure, base));
  return least;
}

/// With only comparisons and no limit on space, the break-even base is the paper's time-optimal one.
Base fastest_base(uint32_t buckets, uint32_t components) {
  return break_even_base(buckets, Encoding::Range, {}, UINT64_MAX, components).value();
}

TEST(Bases, AreThoseOfThePaper) {
  EXPECT_THAT(space_optimal_base(1000, 4), ElementsAre(6, 6, 6, 5));
  EXPECT_THAT(fastest_base(1024, 6), ElementsAre(32, 2, 2, 2, 2, 2));
  EXPECT_EQ(break_even_base(1024, Encoding::Range, {0.5}, 1024)->size(), 10U);
  for (const uint64_t limit : {1024, 50}) {
    const Base base = *break_even_base(1024, Encoding::Range, {0.75}, limit);
    EXPECT_THAT(base, ElementsAre(4, 4, 4, 4, 4));
    EXPECT_DOUBLE_EQ(expected_time(base, Encoding::Range, {0.75}), 9);
  }
  EXPECT_FALSE(break_even_base(1024, Encoding::Range, {}, 9));
}

TEST(Bases, SpaceAndTimeOptimaMatchExhaustiveSearch) {
  const auto space = [](const Base& base) { return static_cast<double>(space_of(base, Encoding::Range)); };
  const auto time = [](const Base& base) { return continuous_time(base, Encoding::Range); };
  for (const uint32_t buckets : {2, 3, 7, 16, 27, 50, 65, 100}) {
    for (uint32_t components = 1; components <= max_components(buckets); ++components) {
      SCOPED_TRACE(std::to_string(buckets) + " in " + std::to_string(components));
      EXPECT_GE(capacity_of(space_optimal_base(buckets, components)), buckets);
      EXPECT_GE(capacity_of(fastest_base(buckets, components)), buckets);
      EXPECT_EQ(space(space_optimal_base(buckets, components)), least_over_bases(buckets, components, space));
      EXPECT_NEAR(time(fastest_base(buckets, components)), least_over_bases(buckets, components, time), 1e-9);
    }
  }
}

TEST(Bases, TheBreakEvenBaseIsWithinTwoPercentOfExhaustiveSearch) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const uint32_t buckets = random.between(2, 120);
    const uint64_t limit = max_components(buckets) + random.below(25);
    const SelectionMix mix{random.pick({0.0, 0.5, 0.75, 0.9, 1.0})};
    const auto time = [&](const Base& base) {
      return space_of(base, Encoding::Range) <= limit ? expected_time(base, Encoding::Range, mix) : infinity;
    };
    const Base base = *break_even_base(buckets, Encoding::Range, mix, limit);
    EXPECT_GE(capacity_of(base), buckets);
    EXPECT_LE(time(base), least_over_bases(buckets, 0, time) * 1.02);
  }
}

Formula formula_of(const RetrievalFunction& function) {
  return function.formula([](uint32_t bit) { return Formula{Formula::Kind::Bitmap, false, bit}; });
}

bool picks(const Formula& formula, uint32_t code) {
  const auto picks_code = [&](const Formula& term) { return picks(term, code); };
  if (formula.kind == Formula::Kind::And) return std::ranges::all_of(formula.terms, picks_code);
  if (formula.kind == Formula::Kind::Or) return std::ranges::any_of(formula.terms, picks_code);
  return formula.kind == Formula::Kind::Bitmap ? ((code >> formula.bitmap & 1) != 0) != formula.negated
                                               : formula.is(true);
}

// `wanted` and `used` are masks of codes.
RetrievalFunction function_of(uint32_t bits, uint64_t wanted, uint64_t used) {
  RetrievalFunction function(bits);
  for (uint32_t code = 0; code < 1U << bits; ++code) {
    if ((used >> code & 1) != 0) function.set(code, (wanted >> code & 1) != 0, 1.0 / std::popcount(used));
  }
  function.drop_redundant_bits();
  return function;
}

TEST(EncodedIndex, ReducesThePapersFunctions) {
  // Figure 4: a, b, c, d are 2, 3, 6, 7; e, f are 4, 5; w, v, u, t are 12 to 15.
  EXPECT_EQ(formula_of(function_of(4, 0x00cc, 0xffff)).bitmap_count(), 2U);
  EXPECT_EQ(formula_of(function_of(4, 0xf030, 0xffff)).bitmap_count(), 3U);
  RetrievalFunction three = function_of(4, 0x7000, 0xffff);
  EXPECT_EQ(formula_of(three).bitmap_count(), 4U);
  three.drop_cheapest_bit();
  EXPECT_EQ(formula_of(three).bitmap_count(), 2U);
  EXPECT_DOUBLE_EQ(three.selectivity(), 4.0 / 16);
  // No row has the codes from 8 to 11, which the paper does not make use of.
  EXPECT_EQ(formula_of(function_of(4, 0x7000, 0xf0ff)).bitmap_count(), 3U);
}

TEST(EncodedIndex, ReductionKeepsTheAnswerAndCoarserFiltersLoseNothing) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const auto mask = [&](double density) {
      uint64_t codes = 0;
      for (int code = 0; code < 64; ++code) codes |= uint64_t{random.chance(density)} << code;
      return codes;
    };
    const uint32_t bits = random.between(1, 6);
    const uint64_t used = mask(random.pick({0.25, 0.75}));
    const uint64_t wanted = mask(random.pick({0.1, 0.5}));
    RetrievalFunction function = function_of(bits, wanted, used);
    for (bool is_exact = true; is_exact || function.drop_cheapest_bit(); is_exact = false) {
      const Formula formula = formula_of(function);
      for (uint32_t code = 0; code < 1U << bits; ++code) {
        const bool is_wanted = (wanted >> code & 1) != 0;
        ASSERT_TRUE((used >> code & 1) == 0 || picks(formula, code) == is_wanted || (!is_exact && !is_wanted));
      }
    }
  }
}

TEST(EncodedIndex, FrequentSetsGetCodesThatReduce) {
  constexpr uint32_t buckets = 62;
  BucketSet scattered;
  BucketSet others;
  for (int64_t i = 0; i < 8; ++i) add_buckets(scattered, i * 7, i * 7);
  for (int64_t i = 0; i < 16; ++i) add_buckets(others, i / 2 * 7 + 2 + i % 2 * 2, i / 2 * 7 + 2 + i % 2 * 2);
  const auto bitmaps_read = [](const std::vector<uint32_t>& codes, const BucketSet& set) {
    uint64_t wanted = 0;
    for (uint32_t bucket = 0; bucket < buckets; ++bucket) wanted |= uint64_t{has_bucket(set, bucket)} << codes[bucket];
    return formula_of(function_of(6, wanted, ~uint64_t{0})).bitmap_count();
  };
  const std::vector<uint32_t> fitted = assign_codes(buckets, std::array{scattered, others, scattered});
  EXPECT_EQ(bitmaps_read(assign_codes(buckets, {}), scattered), 6U);
  EXPECT_EQ(bitmaps_read(fitted, scattered), 3U);
  EXPECT_EQ(bitmaps_read(fitted, others), 2U);
}

TEST(EncodedIndex, CodesAreDistinctAndLeaveVoidAndNull) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    SCOPED_TRACE(random.trace());
    const uint32_t buckets = random.between(0, 30);
    std::vector<BucketSet> queries(random.below(6));
    for (BucketSet& query : queries) query = buckets_of(random.below(size_t{1} << (buckets + 2)));
    std::set<uint32_t> codes{unindexed_code, null_code};
    for (const uint32_t code : assign_codes(buckets, queries)) ASSERT_TRUE(codes.insert(code).second);
    EXPECT_LT(*codes.rbegin(), 1U << code_bits(buckets));
  }
}

}  // namespace
}  // namespace coppice::index

#include "index/cube/design/layout.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <queue>
#include <tuple>

#include "algorithms/hyperloglog.h"
#include "common/types/hash.h"
#include "index/cube/design/pruning.h"
#include "index/cube/runs/page.h"

namespace coppice::index::cube {
namespace {

constexpr double always_worthwhile_cells = 100'000;
constexpr size_t max_candidates = 8 * max_stored_nodes;
constexpr uint64_t least_default_size = 256 << 20;
constexpr uint64_t loosest_default_search_cost = 4096;

// A forest is planned smaller than its limit, so that the next batch does not make it too large at once.
constexpr double planned_share_of_size = 0.85;

/// How many of `keys` equally likely keys occur in `rows` rows (Cardenas, 1975).
double expected_distinct(double keys, double rows) {
  return keys <= 0 ? 0 : -keys * std::expm1(-rows / keys);
}

class SizeEstimates {
 public:
  SizeEstimates(const Design& design, FinestCells& cells, uint64_t table_rows)
      : design_(design), cells_(cells), table_rows_(static_cast<double>(table_rows)) {
    const Cells& finest = cells.finest.cells;
    const auto* rows = finest.states.columns[0].data<int64_t>();
    for (size_t cell = 0; cell < finest.size(); ++cell) seen_rows_ += static_cast<double>(rows[cell]);
    if (finest.size() == 0) return;
    const size_t count = page_size(finest, 0);
    state_bytes_ = static_cast<double>(encode_page({{}, finest.states}, 0, count, design.states).size()) / count;
  }

  /// Too high where the rows are too few to fill the node, or the dimensions depend on each other.
  double upper_bound(LevelSet node) const {
    double keys = 1;
    for (const LevelSet grain : design_.grains_of(node))
      keys *= for_whole_table(cells_.vocabulary.members(grain).size());
    return std::min(keys, for_whole_table(cells_.finest.cells.size()));
  }

  /// By a sketch of the node's keys, as long as that has not taken more work than a few hundred million cells.
  double counted(LevelSet node) {
    const NodeCells& finest = cells_.finest;
    counted_cells_ += finest.cells.size();
    if (counted_cells_ > 200'000'000) return upper_bound(node);
    TrackedVector<uint64_t> hashes(finest.cells.size());
    for (size_t i = 0; i < finest.grains.size(); ++i) {
      if ((node & finest.grains[i]) == 0) continue;
      const Codes& members = cells_.vocabulary.ancestors(finest.grains[i], node & finest.grains[i]);
      for (size_t cell = 0; cell < hashes.size(); ++cell) {
        hashes[cell] = combine_hashes(hashes[cell] + 1, members[finest.cells.keys[i][cell]]);
      }
    }
    HyperLogLog sketch;
    for (const uint64_t hash : hashes) sketch.add(hash_of(static_cast<int64_t>(hash)));
    return for_whole_table(sketch.estimate());
  }

  double bytes(LevelSet node, double cells) const {
    constexpr double node_bytes = 100;
    return node_bytes + cells * (state_bytes_ + static_cast<double>(design_.grains_of(node).size()));
  }

  bool is_worthwhile(double cells) const { return cells <= std::max(always_worthwhile_cells, table_rows_ / 2); }

 private:
  /// Finds how many keys would give `seen` distinct ones in the rows seen, and what those give in all the rows.
  double for_whole_table(uint64_t seen) const {
    const auto distinct = static_cast<double>(seen);
    if (seen_rows_ >= table_rows_) return distinct;
    double keys = distinct;
    while (keys < 100 * table_rows_ && expected_distinct(keys, seen_rows_) < distinct * 0.999) keys *= 1.05;
    return expected_distinct(keys, table_rows_);
  }

  const Design& design_;
  FinestCells& cells_;
  double table_rows_;
  double seen_rows_ = 0;
  double state_bytes_ = 0;
  uint64_t counted_cells_ = 0;
};

size_t first_declared_dimension(const Design& design) {
  return design.join_count > 0 ? 1 : 0;
}

bool has_one_dimension(const Design& design, LevelSet node) {
  return design.grains_of(node & ~design.join_levels()).size() <= 1;
}

/// The paper's guidelines: the dimension with the most levels goes to the bottom, where it makes the fewest spines.
/// Among equals, those that are asked for by range go low, and those with few members in a batch high.
void order_by_guidelines(Design& design, Vocabulary& batch) {
  const auto depth = [&](const Dimension& dimension) {
    const Type type = design.levels[levels_in(dimension.levels()).back()]->type;
    const bool ranged = type.id == TypeId::Date || type.is_timestamp() || type.id == TypeId::Double;
    return std::tuple(dimension.grains.size(), ranged, batch.members(dimension.levels()).size(), dimension.levels());
  };
  std::ranges::sort(std::span(design.dimensions).subspan(first_declared_dimension(design)), {}, depth);
}

Shape measure_shape(const Design& design, Vocabulary& vocabulary, Vocabulary& batch) {
  Shape shape;
  for (const Dimension& dimension : std::span(design.dimensions).subspan(first_declared_dimension(design))) {
    DimensionShape& measured = shape.emplace_back(DimensionShape{dimension.grains});
    for (const LevelSet grain : dimension.grains) {
      const size_t members = std::max<size_t>(vocabulary.members(grain).size(), 1);
      measured.spread.push_back(std::max(static_cast<double>(batch.members(grain).size()), 1.0));
      std::vector<uint64_t>& fanout = measured.fanout.emplace_back(dimension.grains.size(), 1);
      for (size_t finer = 0; finer < fanout.size(); ++finer) {
        if (dimension.grains[finer] == grain || !includes(dimension.grains[finer], grain)) continue;
        Codes descendants(members);
        for (const uint32_t member : vocabulary.ancestors(dimension.grains[finer], grain)) ++descendants[member];
        fanout[finer] = std::max(1U, std::ranges::max(descendants));
      }
    }
  }
  return shape;
}

/// A node of the template, so without the levels of the joins.
struct Candidate {
  bool is_optional = false;
  double bytes = 0;
  LevelSet node = 0;
};

/// The worthwhile nodes of the full template: those that must stay, and then the others from small to large.
std::vector<Candidate> list_candidates(const Design& design, const Shape& shape, SizeEstimates& estimates,
                                       QueryContext& context) {
  using Waiting = std::tuple<bool, double, LevelSet>;
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> waiting;
  waiting.emplace(false, 1, 0);
  std::vector<Candidate> candidates;
  while (!waiting.empty() && candidates.size() < max_candidates) {
    context.check();
    auto [is_optional, cells, node] = waiting.top();
    waiting.pop();
    const bool matters = !estimates.is_worthwhile(cells) || (design.max_size != 0 && cells > 1000);
    if (matters) cells = estimates.counted(node | design.join_levels());
    if (!estimates.is_worthwhile(cells)) continue;
    candidates.push_back({is_optional, estimates.bytes(node, cells), node});
    for (const LevelSet child : template_children(shape, node)) {
      waiting.emplace(!has_one_dimension(design, child), estimates.upper_bound(child), child);
    }
  }
  std::ranges::sort(candidates, {}, [](const Candidate& c) { return std::tuple(c.is_optional, c.bytes, c.node); });
  return candidates;
}

struct Selection {
  std::vector<LevelSet> nodes;
  double bytes = 0;
};

/// A pruned node stays after all where its stand-in is no candidate.
Selection apply_pruning(std::span<const Candidate> candidates, const Pruning& pruning) {
  std::vector<LevelSet> available;
  available.reserve(candidates.size());
  for (const Candidate& candidate : candidates) available.push_back(candidate.node);
  std::ranges::sort(available);
  Selection selection;
  for (const Candidate& candidate : candidates) {
    const LevelSet stand_in = pruning.stand_in(candidate.node);
    if (stand_in != candidate.node && std::ranges::binary_search(available, stand_in)) continue;
    selection.nodes.push_back(candidate.node);
    selection.bytes += candidate.bytes;
  }
  return selection;
}

/// The bottom dimension cannot be pruned. So where another there makes a clearly cheaper forest, that one goes there.
void choose_bottom(Design& design, Shape& shape, std::span<const Candidate> candidates, uint64_t search_cost) {
  const auto move_to_bottom = [](auto first, auto end) { std::rotate(first, first + 1, end); };
  size_t best = shape.size() - 1;
  double least = 0;
  for (size_t bottom = shape.size(); bottom-- > 0;) {
    if (shape[bottom].grains.size() == 1) break;
    Shape tried = shape;
    move_to_bottom(tried.begin() + bottom, tried.end());
    const Selection selection = apply_pruning(candidates, Pruning(tried, search_cost));
    const double cost = update_cost(tried, spines_of(tried, selection.nodes), model_batch_rows);
    if (bottom + 1 < shape.size() && cost >= 0.9 * least) continue;
    best = bottom;
    least = cost;
  }
  move_to_bottom(shape.begin() + best, shape.end());
  move_to_bottom(design.dimensions.begin() + first_declared_dimension(design) + best, design.dimensions.end());
}

}  // namespace

void plan_layout(Design& design, FinestCells& cells, Vocabulary& batch, TableSize table, QueryContext& context) {
  order_by_guidelines(design, batch);
  Shape shape = measure_shape(design, cells.vocabulary, batch);
  SizeEstimates estimates(design, cells, table.rows);
  const std::vector<Candidate> all = list_candidates(design, shape, estimates, context);

  const uint64_t size = design.max_size != 0 ? design.max_size : std::max(least_default_size, 4 * table.bytes);
  const auto fits = [&](const Selection& selection) {
    return selection.nodes.size() <= max_stored_nodes &&
           selection.bytes <= planned_share_of_size * static_cast<double>(size);
  };
  uint64_t search_cost = std::max<uint64_t>(design.max_search_cost, 1);
  while (design.max_search_cost == 0 && search_cost < loosest_default_search_cost &&
         !fits(apply_pruning(all, Pruning(shape, search_cost)))) {
    search_cost *= 4;
  }
  if (search_cost > 1) choose_bottom(design, shape, all, search_cost);
  const Pruning pruning(shape, search_cost);
  std::span<const Candidate> candidates = all;
  Selection selection = apply_pruning(candidates, pruning);
  while (!fits(selection) && candidates.back().is_optional) {
    const size_t step = 1 + candidates.size() / 100;
    for (size_t i = 0; i < step && candidates.back().is_optional; ++i) {
      candidates = candidates.first(candidates.size() - 1);
    }
    selection = apply_pruning(candidates, pruning);
  }

  design.layout = {spines_of(shape, std::move(selection.nodes)), table.rows, search_cost};
  design.layout.update_cost = static_cast<uint64_t>(update_cost(shape, design.layout.spines, model_batch_rows));
  for (Spine& spine : design.layout.spines) {
    for (LevelSet& node : spine) node |= design.join_levels();
  }
}

bool leave_out_largest(Design& design, const Run& run, uint64_t bytes) {
  std::vector<StoredNode> nodes = run.summary().nodes;
  std::ranges::sort(nodes, std::greater(), &StoredNode::bytes);
  const auto wanted = bytes + static_cast<uint64_t>((1 - planned_share_of_size) * static_cast<double>(design.max_size));
  uint64_t saved = 0;
  for (const StoredNode& node : nodes) {
    if (saved >= wanted || has_one_dimension(design, node.levels)) continue;
    for (Spine& spine : design.layout.spines) std::erase(spine, node.levels);
    saved += node.bytes + 1;
  }
  std::erase(design.layout.spines, Spine{});
  return saved > 0;
}

}  // namespace coppice::index::cube

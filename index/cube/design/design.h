#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "expression/aggregates/aggregate.h"
#include "expression/tree/expr.h"
#include "storage/catalog/lookup.h"

// What a cube is made of, after Johnson and Shasha, "Hierarchically Split Cube Forests for Decision Support".
//
// A grain is a level with all the coarser levels of its dimension, such as (region, nation). Its members are the whole
// paths that occur, so nothing depends on the data being a true hierarchy. A node takes at most one grain from each
// dimension, and has a cell for each combination of their members that occurs.
namespace coppice::index::cube {

/// A bit for each position in Design::levels. It names a grain or a node.
using LevelSet = uint64_t;
inline constexpr size_t max_levels = 64;

constexpr LevelSet only_level(size_t level) {
  return LevelSet{1} << level;
}

constexpr bool includes(LevelSet set, LevelSet subset) {
  return (set & subset) == subset;
}

/// How many of the set's levels come before `level`.
constexpr size_t position_in(LevelSet set, size_t level) {
  return static_cast<size_t>(std::popcount(set & (only_level(level) - 1)));
}

/// In ascending order.
std::vector<size_t> levels_in(LevelSet set);

struct Dimension {
  std::string name;

  /// From coarse to fine. The last holds every level of the dimension.
  std::vector<LevelSet> grains;

  LevelSet levels() const { return grains.back(); }
};

/// One value that each cell holds, and from which aggregates are finished. See
/// expression/aggregates/aggregate_function.h.
struct State {
  expression::AggregateCall call;  ///< without a FILTER
  /// For a state that subtracts and is not itself a count: the position of the count of its argument. The state is NULL
  /// where that count is zero. Otherwise 0.
  size_t count = 0;

  const expression::StateTraits& traits() const { return *call.function->as_state; }
  /// Null for count(*).
  expression::ExprPtr argument() const { return call.arguments.empty() ? nullptr : call.arguments[0]; }
  bool is_count() const { return call.function->name == "count"; }
};

/// A path in the template, from its leaf upwards. Each node's key is a prefix of the key of the one before.
using Spine = std::vector<LevelSet>;

/// The choices that were made from the data.
struct Layout {
  std::vector<Spine> spines;  ///< those with the finest leaves first
  uint64_t planned_rows = 0;
  uint64_t search_cost = 1;  ///< the bound that the pruning keeps
  uint64_t update_cost = 0;  ///< the leaf cells that a batch of model_batch_rows changes
};

inline constexpr double model_batch_rows = 10'000;

struct Design {
  std::string sql;

  /// The first `join_count` are ours: for each join, whether it found no row.
  expression::Exprs levels;
  size_t join_count = 0;

  /// From the top of the forest to its bottom. With joins, the first holds their levels, and is part of every node.
  std::vector<Dimension> dimensions;

  /// The first is count(*).
  std::vector<State> states{{expression::make_aggregate("count", {})}};

  // Zero where the statement gave none.
  uint64_t max_search_cost = 0;
  uint64_t max_size = 0;

  Layout layout;

  /// Why the data does not let the cube be built. Empty where it does.
  std::string obstacle;
  /// Set for a design of format 1 that summed doubles with rounding. Its runs are of no use, so it is built again.
  bool has_outdated_runs = false;

  LevelSet join_levels() const { return only_level(join_count) - 1; }
  LevelSet all_levels() const { return ~LevelSet{0} >> (max_levels - levels.size()); }
  bool subtracts() const;

  /// The columns of a node's key, in their sort order.
  std::vector<LevelSet> grains_of(LevelSet node) const;

  /// Returns the position of a state. If the design lacks it, it is added, after the count that it needs.
  size_t add_state(const expression::AggregateCall& call);

  std::string serialize() const;

  /// Throws 0A000 for what a newer release wrote, and XX001 for other bytes.
  static Design parse(std::string_view bytes, std::span<const storage::Lookup> lookups);
};

}  // namespace coppice::index::cube

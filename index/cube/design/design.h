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

/// A set of levels, with one bit for each position in Design::levels. It identifies a grain or a node.
using LevelSet = uint64_t;
inline constexpr size_t max_levels = 64;

constexpr LevelSet only_level(size_t level) {
  return LevelSet{1} << level;
}

constexpr bool includes(LevelSet set, LevelSet subset) {
  return (set & subset) == subset;
}

/// Returns how many of the set's levels come before `level`.
constexpr size_t position_in(LevelSet set, size_t level) {
  return static_cast<size_t>(std::popcount(set & (only_level(level) - 1)));
}

/// Returns the set's levels in ascending order.
std::vector<size_t> levels_in(LevelSet set);

struct Dimension {
  std::string name;

  /// From coarse to fine. The last holds every level of the dimension.
  std::vector<LevelSet> grains;

  LevelSet levels() const { return grains.back(); }
};

/// A partial aggregate that each cell stores, and from which final aggregates are computed. See
/// expression/aggregates/aggregate_function.h.
struct State {
  expression::AggregateCall call;  ///< without a FILTER
  /// For a subtractable state other than a count, the position of the state that counts its argument. This state is
  /// NULL in cells where that count is zero. For any other state this field is 0.
  size_t count = 0;

  const expression::StateTraits& traits() const { return *call.function->as_state; }
  /// Returns null for count(*).
  expression::ExprPtr argument() const { return call.arguments.empty() ? nullptr : call.arguments[0]; }
  bool is_count() const { return call.function->name == "count"; }
};

/// A path in the template, from its leaf upwards. Each node's key is a prefix of the previous node's key.
using Spine = std::vector<LevelSet>;

/// The stored nodes of a cube, which are chosen from the data.
struct Layout {
  std::vector<Spine> spines;  ///< those with the finest leaves first
  uint64_t planned_rows = 0;
  uint64_t search_cost = 1;  ///< the max_search_cost that the forest was pruned for
  uint64_t update_cost = 0;  ///< the leaf cells that a batch of model_batch_rows changes
};

inline constexpr double model_batch_rows = 10'000;

struct Design {
  std::string sql;

  /// The first `join_count` levels are internal. Each is a flag that says whether one join found no row.
  expression::Exprs levels;
  size_t join_count = 0;

  /// From the top of the forest to its bottom. With joins, the first holds their levels, and is part of every node.
  std::vector<Dimension> dimensions;

  /// The first is count(*).
  std::vector<State> states{{expression::make_aggregate("count", {})}};

  // These are zero if the statement did not set them.
  uint64_t max_search_cost = 0;
  uint64_t max_size = 0;

  Layout layout;

  /// Why the data prevents the cube from being built. It is empty if the cube is not suspended.
  std::string suspension_reason;
  /// Set for a design of format 1 that summed doubles with rounding. Its runs cannot be used, so the cube is rebuilt.
  bool has_outdated_runs = false;

  LevelSet join_levels() const { return only_level(join_count) - 1; }
  LevelSet all_levels() const { return ~LevelSet{0} >> (max_levels - levels.size()); }
  /// Returns whether every state is subtractable, so that deletes can be absorbed without a rebuild.
  bool subtracts() const;

  /// Returns the columns of a node's key, in their sort order.
  std::vector<LevelSet> grains_of(LevelSet node) const;

  /// Returns the position of a state. If the design lacks it, it is added, preceded by any count that it depends on.
  size_t add_state(const expression::AggregateCall& call);

  std::string serialize() const;

  /// Throws `feature_not_supported` if a newer release wrote the bytes, and `data_corrupted` if they are malformed.
  static Design parse(std::string_view bytes, std::span<const storage::Lookup> lookups);
};

}  // namespace coppice::index::cube

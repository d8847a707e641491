#pragma once

#include <optional>
#include <string>
#include <vector>

#include "planner/context.h"
#include "planner/cost/scan_cost.h"
#include "planner/plan/logical_plan.h"

// What bitmaps and cubes offer for one read of a star. access/choose_paths.cpp takes the cheapest offer.
namespace coppice::planner {

struct PathRequest {
  const Star& star;
  const StarCosts& costs;

  /// The aggregate directly above the star, or null. Its expressions are over the star's own columns.
  const AggregateNode* aggregate;

  PlanningContext& planning;

  /// Where `planning.explaining`, takes a line for each structure that could not be used, saying why.
  std::vector<std::string>& notes;
};

struct BitmapOffer {
  double cost = 0;  ///< of the whole read, StarCosts::after_bitmaps included
  std::shared_ptr<const index::RowSelector> selector;
};

/// A plan that yields exactly the aggregate's columns, with the same keys, types and order. It is run as it is, so any
/// table that it reads is a StarNode.
struct AggregateOffer {
  double cost = 0;
  PlanPtr plan;
};

/// The best use of indexes, also where that loses to the scan. Nothing where no index applies.
std::optional<BitmapOffer> offer_bitmap_selection(const PathRequest& request);

/// Counts from bitmaps alone. `request.aggregate` is set.
std::optional<AggregateOffer> offer_bitmap_counts(const PathRequest& request);

/// The cheapest answer from any cube. `request.aggregate` is set.
std::optional<AggregateOffer> offer_cube(const PathRequest& request);

/// An aggregate whose expressions are over the star's columns, as a runnable plan that yields the aggregate's columns.
PlanPtr aggregate_over_star(Star star, AggregateNode aggregate, PlanningContext& planning);

/// The same, but grouping sets are computed from the finest groups where those are few.
PlanPtr grouping_sets_over_star(Star star, AggregateNode aggregate, PlanningContext& planning);

}  // namespace coppice::planner

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "planner/access/read.h"
#include "planner/context.h"
#include "planner/cost/scan_cost.h"
#include "planner/plan/logical_plan.h"
#include "planner/plan/physical_plan.h"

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

struct AggregateOffer {
  double cost = 0;
  /// Makes a plan that yields exactly the aggregate's columns, with the same keys, types and order. Call it once, if
  /// the offer is taken, while the request's star, aggregate and PlanningContext still live.
  std::function<PhysicalPlanPtr()> make_plan;
};

/// The best use of indexes, also where that loses to the scan. Nothing where no index applies.
std::optional<BitmapOffer> offer_bitmap_selection(const PathRequest& request);

/// Counts from bitmaps alone. `request.aggregate` is set.
std::optional<AggregateOffer> offer_bitmap_counts(const PathRequest& request);

/// The cheapest answer from any cube. `request.aggregate` is set.
std::optional<AggregateOffer> offer_cube(const PathRequest& request);

/// For a star that compares an indexed key with a column of an outer query: sets `bind_selector`, and adds to `notes`.
/// Returns false, and does neither, unless the key has so many values that one of them picks few rows.
bool choose_index_for_parameter(ScanNode& scan, PlanningContext& planning, std::vector<std::string>& notes);

/// If `plan` is a star, or an aggregate directly above one, answers it by the cheapest of a scan, bitmaps and cubes,
/// and uses the plan up. Returns null for any other plan. `reads` may be null.
PhysicalPlanPtr choose_path(Plan& plan, PlanningContext& planning, Reads* reads);

}  // namespace coppice::planner

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "planner/access/read.h"
#include "planner/context.h"
#include "planner/cost/scan_cost.h"
#include "planner/plan/logical_plan.h"
#include "planner/plan/physical_plan.h"

// Bitmaps and cubes each make an offer for one read of a star: a cost, and the means to run it. choose_paths.cpp takes
// the cheapest offer.
namespace coppice::planner {

struct PathRequest {
  const Star& star;
  const StarCosts& costs;

  /// The aggregate directly above the star, or null. Its expressions are over the star's own columns.
  const AggregateNode* aggregate;

  PlanningContext& planning;

  /// If `planning.explaining` is set, receives a line for each structure that could not be used, with the reason.
  std::vector<std::string>& notes;
};

struct BitmapOffer {
  double cost = 0;  ///< the cost of the whole read, including StarCosts::after_bitmaps
  std::shared_ptr<const index::RowSelector> selector;
};

struct AggregateOffer {
  double cost = 0;
  /// Builds a plan that yields exactly the aggregate's columns, with the same keys, types and order. Call it at most
  /// once, and only while the request's star, aggregate and PlanningContext are alive.
  std::function<PhysicalPlanPtr()> make_plan;
};

/// Returns the best use of indexes, even if a scan is cheaper. Returns nullopt if no index applies.
std::optional<BitmapOffer> offer_bitmap_selection(const PathRequest& request);

/// Offers to compute counts from bitmaps alone, without reading rows. `request.aggregate` must be set.
std::optional<AggregateOffer> offer_bitmap_counts(const PathRequest& request);

/// Returns the cheapest answer from any cube, or nullopt if none can answer. `request.aggregate` must be set.
std::optional<AggregateOffer> offer_cube(const PathRequest& request);

/// For a star that compares an indexed key with a column of an outer query, sets `scan.bind_selector` and adds to
/// `notes`. Returns false, and does neither, unless the key has enough distinct values for an equality to be selective.
bool choose_index_for_parameter(ScanNode& scan, PlanningContext& planning, std::vector<std::string>& notes);

/// If `plan` is a star, or an aggregate directly above one, consumes it and returns the cheapest physical plan among a
/// scan, bitmaps and cubes. Returns null for any other plan. The read is appended to `reads`, unless that is null.
PhysicalPlanPtr choose_path(Plan& plan, PlanningContext& planning, Reads* reads);

}  // namespace coppice::planner

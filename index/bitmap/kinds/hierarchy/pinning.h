#pragma once

#include <cstdint>
#include <string>

#include "common/runtime/query_context.h"
#include "index/bitmap/design/recent_conditions.h"
#include "storage/catalog/table.h"

// Pins in the cache the bitmaps of the cut that best serves a hierarchy's workload.
namespace coppice::index {

struct PinnedBitmaps {
  std::string description;
  uint64_t bitmaps = 0;  ///< over all segments
  uint64_t bytes = 0;
};

/// Returns how many of the index's designs are hierarchies.
size_t hierarchy_count(const storage::Structure& index);

/// Chooses a new cut of at most `limit` bytes for each hierarchy in `index`, if enough queries have run since the last
/// choice. Calls for the same index must not overlap.
void revise_pinned_cuts(const storage::Structure& index, const RecentConditions& recent, double limit,
                        QueryContext& context);

PinnedBitmaps pinned_bitmaps(const storage::Structure& index);

}  // namespace coppice::index

#pragma once

#include <cstdint>
#include <string>

#include "common/runtime/query_context.h"
#include "index/bitmap/design/recent_conditions.h"
#include "storage/catalog/table.h"

// The cut that is chosen for a hierarchy's workload is what the cache pins.
namespace coppice::index {

struct PinnedBitmaps {
  std::string description;
  uint64_t bitmaps = 0;  ///< over all segments
  uint64_t bytes = 0;
};

/// How many of the index's designs are hierarchies.
size_t hierarchy_count(const storage::Structure& index);

/// Chooses the cut of each hierarchy in `index` anew, to fit `limit` bytes each, where enough queries have come since
/// the last time. One thread at a time may call it for an index.
void revise_pinned_cuts(const storage::Structure& index, const RecentConditions& recent, double limit,
                        QueryContext& context);

PinnedBitmaps pinned_bitmaps(const storage::Structure& index);

}  // namespace coppice::index

#pragma once

#include <vector>

#include "index/bitmap/design/design.h"
#include "index/bitmap/design/key_reader.h"
#include "index/bitmap/design/options.h"
#include "index/bitmap/design/recent_conditions.h"

namespace coppice::index {

/// Chooses what `definition` leaves open, from the data and the table's recent conditions. There is one design for a
/// hierarchy, and otherwise one for each key.
///
/// Where the source reports failures, options that are too small for the data are refused with 22023. Otherwise the
/// data has grown since they were accepted, and the values go into bins that fit them.
std::vector<Design> design_index(const IndexSource& source, const Definition& definition,
                                 const RecentConditions& recent, QueryContext& context);

}  // namespace coppice::index

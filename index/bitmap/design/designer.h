#pragma once

#include <vector>

#include "index/bitmap/design/design.h"
#include "index/bitmap/design/key_reader.h"
#include "index/bitmap/design/options.h"
#include "index/bitmap/design/recent_conditions.h"

namespace coppice::index {

/// Chooses whatever `definition` leaves unspecified, based on the data and the table's recent conditions. Returns one
/// design for a hierarchy, and otherwise one for each key.
///
/// If `source.reports_failures` is set, throws `invalid_parameter_value` for options that are too small for the data.
/// If it is not set, the data has grown since the options were accepted, so the values are binned to fit them.
std::vector<Design> design_index(const IndexSource& source, const Definition& definition,
                                 const RecentConditions& recent, QueryContext& context);

}  // namespace coppice::index

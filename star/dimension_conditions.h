#pragma once

#include "common/runtime/query_context.h"
#include "star/star.h"

// Conditions of a star that one dimension decides.
namespace coppice::planner {

/// The dimension whose columns alone decide `condition`, where it can be decided once for each of that table's rows.
const Dimension* deciding_dimension(const Star& star, const expression::ExprPtr& condition);

/// A dimension of which no row, nor the lack of one, meets all the conditions that it decides, as for a city outside
/// the nation asked for. Null also where finding out would mean a pass over the dimension for each query.
const Dimension* contradicted_dimension(const Star& star, QueryContext& context);

}  // namespace coppice::planner

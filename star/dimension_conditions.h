#pragma once

#include "common/runtime/query_context.h"
#include "star/star.h"

// Conditions of a star that one dimension decides.
namespace coppice::star {

/// If `condition` can be evaluated once for each slot of one root dimension, returns that root. Otherwise null.
const Dimension* deciding_dimension(const Star& star, const expression::ExprPtr& condition);

/// Returns a root dimension in which no slot meets all the conditions that it decides, as with a city outside the
/// nation that is asked for. Returns null if there is none, or if finding out would take a pass over a large dimension.
const Dimension* contradicted_dimension(const Star& star, QueryContext& context);

}  // namespace coppice::star

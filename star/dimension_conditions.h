#pragma once

#include "common/runtime/query_context.h"
#include "star/star.h"

// Conditions of a star that depend on only one dimension.
namespace coppice::star {

/// If `condition` can be evaluated once for each slot of one root dimension, returns that root. Otherwise returns null.
const Dimension* deciding_dimension(const Star& star, const expression::ExprPtr& condition);

/// Returns a root dimension whose conditions no slot meets, as when a query asks for a city and for a different nation.
/// Returns null if there is none, or if finding out would take a pass over a large dimension.
const Dimension* contradicted_dimension(const Star& star, QueryContext& context);

}  // namespace coppice::star

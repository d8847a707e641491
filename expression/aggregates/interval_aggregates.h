#pragma once

#include <functional>

#include "expression/aggregates/aggregate.h"
#include "expression/aggregates/aggregate_function.h"

namespace coppice::expression {

/// The "sum" or the "avg" of `intervals`, computed from the sums of their fields. It is not valid with DISTINCT.
ExprPtr aggregate_intervals(std::string_view name, const ExprPtr& intervals, const AggregateColumn& column_for);

}  // namespace coppice::expression

#pragma once

#include <functional>

#include "expression/aggregates/aggregate.h"

namespace coppice::expression {

/// Returns the column that holds the named aggregate of `argument`, in a grouping or in a window.
using AggregateColumn = std::function<ExprPtr(std::string_view name, ExprPtr argument)>;

/// The "sum" or the "avg" of `intervals`, from the sums of their fields. It is not for DISTINCT.
ExprPtr aggregate_intervals(std::string_view name, const ExprPtr& intervals, const AggregateColumn& column_for);

}  // namespace coppice::expression

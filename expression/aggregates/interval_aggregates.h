#pragma once

#include <functional>

#include "expression/aggregates/aggregate.h"

namespace coppice::expression {

/// Gives what holds an aggregate of `argument`: the column of a grouping, or of a window.
using AggregateColumn = std::function<ExprPtr(AggregateKind kind, ExprPtr argument)>;

/// The Sum or the Average of `intervals`, from the sums of their fields. It is not for DISTINCT.
ExprPtr aggregate_intervals(AggregateKind kind, const ExprPtr& intervals, const AggregateColumn& column_for);

}  // namespace coppice::expression

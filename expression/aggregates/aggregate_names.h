#pragma once

#include <array>
#include <string_view>

#include "expression/aggregates/aggregate.h"

namespace coppice::expression {

struct AggregateName {
  std::string_view name;
  AggregateKind kind;
};

/// The first name of a kind is the one that is printed.
inline constexpr auto aggregate_names = std::to_array<AggregateName>({
    {"count", AggregateKind::Count},
    {"sum", AggregateKind::Sum},
    {"avg", AggregateKind::Average},
    {"min", AggregateKind::Min},
    {"max", AggregateKind::Max},
    {"bool_and", AggregateKind::BoolAnd},
    {"every", AggregateKind::BoolAnd},
    {"bool_or", AggregateKind::BoolOr},
    {"var_samp", AggregateKind::VarianceSample},
    {"variance", AggregateKind::VarianceSample},
    {"var_pop", AggregateKind::VariancePopulation},
    {"stddev_samp", AggregateKind::StddevSample},
    {"stddev", AggregateKind::StddevSample},
    {"stddev_pop", AggregateKind::StddevPopulation},
    {"string_agg", AggregateKind::StringAgg},
    {"percentile_cont", AggregateKind::PercentileCont},
    {"median", AggregateKind::PercentileCont},
    {"percentile_disc", AggregateKind::PercentileDisc},
    {"approx_count_distinct", AggregateKind::ApproxCountDistinct},
});

}  // namespace coppice::expression

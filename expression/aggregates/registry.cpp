// The one registry of aggregate functions.
#include "common/text/names.h"
#include "expression/aggregates/aggregate.h"

namespace coppice::expression {

// Each is defined in the file of its name.
AggregateFunctions composite_aggregates(), count_aggregates(), quantile_sketch_aggregates(), regression_aggregates(),
    extreme_aggregates(), percentile_aggregates(), sketch_aggregates(), string_agg_aggregates(), sum_aggregates(),
    variance_aggregates();

namespace {

const AggregateFunctions& all_aggregates() {
  static const AggregateFunctions functions = [] {
    AggregateFunctions all;
    for (const auto family : {count_aggregates, sum_aggregates, extreme_aggregates, variance_aggregates,
                              sketch_aggregates, percentile_aggregates, string_agg_aggregates, regression_aggregates,
                              quantile_sketch_aggregates, composite_aggregates}) {
      for (const AggregateFunction& function : family()) all.push_back(function);
    }
    return all;
  }();
  return functions;
}

}  // namespace

const AggregateFunction* find_aggregate(std::string_view name) {
  for (const AggregateFunction& function : all_aggregates()) {
    if (same_name(function.name, name) || (!name.empty() && same_name(function.alias, name))) return &function;
  }
  return nullptr;
}

const AggregateFunction* aggregate_named(std::string_view name) {
  const AggregateFunction* function = find_aggregate(name);
  return function && !function->is_internal ? function : nullptr;
}

std::vector<std::string_view> aggregate_names() {
  std::vector<std::string_view> names;
  for (const AggregateFunction& function : all_aggregates()) {
    if (function.is_internal) continue;
    names.push_back(function.name);
    if (!function.alias.empty()) names.push_back(function.alias);
  }
  return names;
}

}  // namespace coppice::expression

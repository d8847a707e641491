// sets(rows) = sets(finest groups(rows)). The finest groups can then be places in an array, which grouping sets cannot.
#include <algorithm>

#include "expression/tree/build.h"
#include "planner/access/access_path.h"
#include "planner/statistics/sample.h"

namespace coppice::planner {
namespace {

using expression::AggregateKind;

// With fewer, grouping twice costs more than it saves.
constexpr double least_rows_a_group = 16;

bool is_count(const AggregateOutput& output) {
  return output.call.kind == AggregateKind::CountRows || output.call.kind == AggregateKind::Count;
}

bool rolls_up(const AggregateOutput& output) {
  const AggregateKind kind = output.call.kind;
  const bool repeats = kind == AggregateKind::Sum || kind == AggregateKind::Min || kind == AggregateKind::Max;
  return (repeats || is_count(output)) && !output.call.distinct && output.call.order.empty();
}

bool gains_from_finest_groups(const Star& star, const AggregateNode& aggregate, QueryContext& context) {
  if (aggregate.grouping_sets.empty() || aggregate.groups.empty()) return false;
  if (!std::ranges::all_of(aggregate.aggregates, rolls_up)) return false;
  Exprs groups;
  for (const Output& group : aggregate.groups) groups.push_back(group.expr);
  return distinct_count(star, groups, context) * least_rows_a_group <= static_cast<double>(star.fact->row_count());
}

}  // namespace

PlanPtr grouping_sets_over_star(Star star, AggregateNode aggregate, PlanningContext& planning) {
  if (!gains_from_finest_groups(star, aggregate, planning.context)) {
    return aggregate_over_star(std::move(star), std::move(aggregate), planning);
  }
  AggregateNode finest;
  ProjectNode results;
  for (Output& group : aggregate.groups) {
    group.expr = column_of(finest.groups.emplace_back(Output{planning.new_key(), group.expr, group.name}));
    results.columns.push_back({group.key, column_of(group), ""});
  }
  for (AggregateOutput& output : aggregate.aggregates) {
    const AggregateOutput& partial = finest.aggregates.emplace_back(AggregateOutput{planning.new_key(), output.call});
    const ColumnKey key = std::exchange(output.key, planning.new_key());
    output.call =
        expression::make_aggregate(is_count(partial) ? AggregateKind::Sum : partial.call.kind, {column_of(partial)});
    ExprPtr value = expression::make_cast(column_of(output), partial.call.type);
    if (is_count(partial)) value = expression::make_coalesce({value, expression::make_constant(Value::bigint(0))});
    results.columns.push_back({key, std::move(value), planning.explaining ? to_sql(partial.call) : ""});
  }
  if (aggregate.set_index) results.columns.push_back({aggregate.set_index->column, aggregate.set_index, ""});
  PlanPtr groups = aggregate_over_star(std::move(star), std::move(finest), planning);
  return make_plan(std::move(results), make_plan(std::move(aggregate), std::move(groups)));
}

}  // namespace coppice::planner

// sets(rows) = sets(finest groups(rows)). The finest groups can then be places in an array, which grouping sets cannot.
#include <algorithm>

#include "expression/tree/build.h"
#include "planner/access/access_path.h"
#include "planner/statistics/sample.h"

namespace coppice::planner {
namespace {

// With fewer, grouping twice costs more than it saves.
constexpr double least_rows_a_group = 16;

bool rolls_up(const AggregateOutput& output) {
  return output.call.function->states && has_small_state(output.call);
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

  for (Output& group : aggregate.groups) {
    group.expr = column_of(finest.groups.emplace_back(Output{planning.new_key(), group.expr, group.name}));
  }
  for (AggregateOutput& output : aggregate.aggregates) {
    Exprs states;
    for (expression::AggregateCall& state : states_of(output.call)) {
      states.push_back(
          column_of(finest.aggregates.emplace_back(AggregateOutput{planning.new_key(), std::move(state)})));
    }
    output.call = merge_states(output.call, std::move(states));
  }
  PlanPtr groups = aggregate_over_star(std::move(star), std::move(finest), planning);
  return make_plan(std::move(aggregate), std::move(groups));
}

}  // namespace coppice::planner

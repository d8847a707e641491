#include "planner/access/cube/cells.h"

#include "expression/tree/build.h"
#include "planner/access/star_plans.h"

namespace coppice::planner {
namespace {

using expression::AggregateCall;
using expression::make_cast;
using expression::make_constant;

ExprPtr add_call(AggregateNode& aggregate, AggregateCall call, PlanningContext& planning) {
  for (const AggregateOutput& known : aggregate.aggregates) {
    if (same_aggregate(known.call, call)) return column_of(known);
  }
  aggregate.aggregates.push_back({planning.new_key(), std::move(call)});
  return column_of(aggregate.aggregates.back());
}

/// Returns the argument of a state, guarded to be NULL on rows where it might fail and the query would not compute it.
ExprPtr guarded(const ExprPtr& argument, std::span<const MeasureUse> uses) {
  Exprs guards;
  for (const MeasureUse& use : uses) {
    if (!same_expr(*use.argument, *argument)) continue;
    if (!use.guard) return argument;
    guards.push_back(use.guard);
  }
  if (guards.empty()) return argument;
  return expression::make_case({expression::make_or(std::move(guards)), argument},
                               make_constant(Value::null(argument->type)));
}

Output output_as(const ExprPtr& column, ExprPtr value) {
  return {column->column, make_cast(std::move(value), column->type), column->name};
}

ExprPtr is_positive(const ExprPtr& count) {
  return expression::make_in_set(count, ValueSet::above(Value::of(count->type, 0)));
}

}  // namespace

PhysicalPlanPtr cells_of_rows(ScanNode scan, RowSign sign, const CubeColumns& columns, const CellFields& fields,
                              PlanningContext& planning, std::span<const MeasureUse> uses) {
  AggregateNode aggregate;
  ProjectNode project;
  for (const size_t level : cube::levels_in(fields.levels)) {
    const ExprPtr column = columns.level(level);
    aggregate.groups.push_back(output_as(column, columns.design().levels[level]));
    project.columns.push_back(output_as(column, column));
  }
  for (const size_t position : fields.states) {
    const cube::State& state = columns.design().states[position];
    AggregateCall call = state.call;
    if (position > 0) call.arguments = {guarded(state.argument(), uses)};
    if (position > 0 && state.is_count() && is_never_null(*call.arguments[0], *scan.star.fact)) call.arguments.clear();
    if (sign == RowSign::Removed) call.mode = expression::AggregateMode::RemovedRows;
    const bool is_known = sign == RowSign::Added || state.traits().subtracts;
    ExprPtr value = is_known ? add_call(aggregate, std::move(call), planning) : make_constant(Value::null(call.type));
    project.columns.push_back(output_as(columns.state(position), std::move(value)));
  }
  return make_physical(std::move(project), aggregate_over_star(std::move(scan), std::move(aggregate), planning));
}

PhysicalPlanPtr all_cells(std::vector<PhysicalPlanPtr> parts, const CubeColumns& columns, const CellFields& fields) {
  if (parts.size() == 1) return std::move(parts[0]);
  return std::make_unique<PhysicalPlan>(SetNode{SetNode::Kind::Union, true, columns.columns(fields)}, std::move(parts));
}

PhysicalPlanPtr occupied_cells(PhysicalPlanPtr cells, const CubeColumns& columns) {
  return make_physical(FilterNode{{is_positive(columns.state(0))}}, std::move(cells));
}

PhysicalPlanPtr net_cells(PhysicalPlanPtr cells, const CubeColumns& columns, const CellFields& fields,
                          PlanningContext& planning) {
  AggregateNode aggregate;
  ProjectNode project;
  for (const size_t level : cube::levels_in(fields.levels)) {
    const ExprPtr column = columns.level(level);
    aggregate.groups.push_back(output_as(column, column));
    project.columns.push_back(output_as(column, column));
  }
  for (const size_t position : fields.states) {
    const auto merged = [&](size_t state) {
      return add_call(aggregate, merge_states(columns.design().states[state].call, {columns.state(state)}), planning);
    };
    ExprPtr total = merged(position);
    if (const size_t count = columns.design().states[position].count) {
      total = expression::make_case({is_positive(merged(count)), total}, nullptr);
    }
    project.columns.push_back(output_as(columns.state(position), std::move(total)));
  }
  return occupied_cells(
      make_physical(std::move(project), make_physical(HashAggregateNode{std::move(aggregate)}, std::move(cells))),
      columns);
}

}  // namespace coppice::planner

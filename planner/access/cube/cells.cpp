#include "planner/access/cube/cells.h"

#include "expression/tree/build.h"
#include "planner/access/access_path.h"

namespace coppice::planner {
namespace {

using cube::StateKind;
using expression::AggregateKind;
using expression::make_call;
using expression::make_cast;
using expression::make_constant;

ExprPtr add_call(AggregateNode& aggregate, AggregateKind kind, Exprs arguments, PlanningContext& planning) {
  expression::AggregateCall call = expression::make_aggregate(kind, std::move(arguments));
  for (const AggregateOutput& known : aggregate.aggregates) {
    if (same_aggregate(known.call, call)) return column_of(known);
  }
  aggregate.aggregates.push_back({planning.new_key(), std::move(call)});
  return column_of(aggregate.aggregates.back());
}

/// The argument of a state, but NULL on the rows where the query would not compute it and it might fail.
ExprPtr guarded(const ExprPtr& argument, std::span<const MeasureUse> uses) {
  Exprs guards;
  for (const MeasureUse& use : uses) {
    if (!argument || !same_expr(*use.argument, *argument)) continue;
    if (!use.guard) return argument;
    guards.push_back(use.guard);
  }
  if (guards.empty()) return argument;
  return expression::make_case({expression::make_or(std::move(guards)), argument},
                               make_constant(Value::null(argument->type)));
}

ExprPtr state_of_rows(const cube::State& state, const storage::Table& fact, AggregateNode& aggregate,
                      PlanningContext& planning) {
  const auto call = [&](AggregateKind kind) { return add_call(aggregate, kind, {state.argument}, planning); };
  const auto count = [&] {
    const bool all_rows = !state.argument || is_never_null(*state.argument, fact);
    return all_rows ? add_call(aggregate, AggregateKind::CountRows, {}, planning) : call(AggregateKind::Count);
  };
  switch (state.kind) {
    case StateKind::Rows:
    case StateKind::Count:
      return count();
    case StateKind::Sum:
      return call(AggregateKind::Sum);
    case StateKind::Min:
      return call(AggregateKind::Min);
    case StateKind::Max:
      return call(AggregateKind::Max);
    case StateKind::Deviations:
      return make_call("*", {call(AggregateKind::VariancePopulation), make_cast(count(), TypeId::Double)});
    case StateKind::Sketch:
      break;
  }
  return call(AggregateKind::Sketch);
}

Output output_as(const ExprPtr& column, ExprPtr value) {
  return {column->column, make_cast(std::move(value), column->type), column->name};
}

ExprPtr is_positive(const ExprPtr& count) {
  return expression::make_in_set(count, ValueSet::above(Value::of(count->type, 0)));
}

}  // namespace

PlanPtr cells_of_rows(Star star, RowSign sign, const CubeColumns& columns, const CellFields& fields,
                      PlanningContext& planning, std::span<const MeasureUse> uses) {
  AggregateNode aggregate;
  ProjectNode project;
  for (const size_t level : cube::levels_in(fields.levels)) {
    const ExprPtr column = columns.level(level);
    aggregate.groups.push_back(output_as(column, columns.design().levels[level]));
    project.columns.push_back(output_as(column, column));
  }
  for (const size_t position : fields.states) {
    cube::State state = columns.design().states[position];
    state.argument = guarded(state.argument, uses);
    ExprPtr value = make_constant(Value::null(state.type));
    if (sign == RowSign::Added || state.subtracts()) value = state_of_rows(state, *star.fact, aggregate, planning);
    if (sign == RowSign::Removed && state.subtracts()) value = make_call("-", {value});
    project.columns.push_back(output_as(columns.state(position), std::move(value)));
  }
  return make_plan(std::move(project), aggregate_over_star(std::move(star), std::move(aggregate), planning));
}

PlanPtr all_cells(std::vector<PlanPtr> parts, const CubeColumns& columns, const CellFields& fields) {
  if (parts.size() == 1) return std::move(parts[0]);
  return std::make_unique<Plan>(SetNode{SetNode::Kind::Union, true, columns.columns(fields)}, std::move(parts));
}

PlanPtr occupied_cells(PlanPtr cells, const CubeColumns& columns) {
  return make_plan(FilterNode{{is_positive(columns.state(0))}}, std::move(cells));
}

PlanPtr net_cells(PlanPtr cells, const CubeColumns& columns, const CellFields& fields, PlanningContext& planning) {
  AggregateNode aggregate;
  ProjectNode project;
  for (const size_t level : cube::levels_in(fields.levels)) {
    const ExprPtr column = columns.level(level);
    aggregate.groups.push_back(output_as(column, column));
    project.columns.push_back(output_as(column, column));
  }
  for (const size_t position : fields.states) {
    const cube::State& state = columns.design().states[position];
    const AggregateKind extreme = state.kind == StateKind::Min ? AggregateKind::Min : AggregateKind::Max;
    ExprPtr total =
        add_call(aggregate, state.subtracts() ? AggregateKind::Sum : extreme, {columns.state(position)}, planning);
    if (state.kind == StateKind::Sum) {
      const ExprPtr count = add_call(aggregate, AggregateKind::Sum, {columns.state(state.count)}, planning);
      total = expression::make_case({is_positive(count), total}, nullptr);
    }
    project.columns.push_back(output_as(columns.state(position), std::move(total)));
  }
  return occupied_cells(make_plan(std::move(project), make_plan(std::move(aggregate), std::move(cells))), columns);
}

uint64_t count_rows(const std::vector<storage::SegmentRows>& rows) {
  uint64_t count = 0;
  for (const storage::SegmentRows& part : rows) count += part.only ? part.only->count() : part.end - part.begin;
  return count;
}

}  // namespace coppice::planner

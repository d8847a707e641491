#include "planner/access/star_plans.h"

#include <algorithm>

#include "common/runtime/memory.h"
#include "common/runtime/parallel.h"
#include "planner/cost/scan_cost.h"
#include "planner/statistics/sample.h"

namespace coppice::planner {
namespace {

/// Every expression that the aggregate evaluates.
Exprs inputs_of(const AggregateNode& aggregate) {
  Exprs exprs;
  for (const Output& group : aggregate.groups) exprs.push_back(group.expr);
  for (const AggregateOutput& output : aggregate.aggregates) {
    exprs.insert(exprs.end(), output.call.arguments.begin(), output.call.arguments.end());
    if (output.call.filter) exprs.push_back(output.call.filter);
    for (const expression::SortKey& key : output.call.order) exprs.push_back(key.expr);
  }
  return exprs;
}

/// Sets the node's axes. Returns false if a group has no axis, or the array would be too large.
bool choose_axes(DenseAggregateNode& node, const Star& star, QueryContext& context) {
  constexpr size_t entries_always_allowed = 1 << 14;
  constexpr size_t max_entries = 1 << 24;
  constexpr size_t bytes_of_a_state = 24;
  std::vector<ColumnKey> sources;
  for (size_t group = 0; group < node.groups.size(); ++group) {
    const ExprPtr& expr = node.groups[group].expr;
    const std::optional<ColumnKey> source = source_of(star, expr);
    if (!source || star::has_parameter(*expr)) return false;
    const size_t axis = std::ranges::find(sources, *source) - sources.begin();
    if (axis == sources.size()) sources.push_back(*source);
    node.axes.resize(sources.size());
    node.axes[axis].groups.push_back(group);
  }
  if (sources.empty()) return true;
  // Every entry must be initialised and visited, even if no row falls into it.
  const StarCosts costs(star, {}, context);
  // Each entry has a row count, which also serves count(*).
  const size_t states = std::ranges::count_if(node.aggregates, [](const AggregateOutput& output) {
    return !output.call.arguments.empty() || output.call.filter;
  });
  const size_t bytes_of_an_entry = worker_count() * (8 + bytes_of_a_state * states);
  const size_t allowed =
      std::clamp(std::min(static_cast<size_t>(costs.rows()) / 2, memory_budget() / 8 / bytes_of_an_entry), size_t{256},
                 max_entries);
  for (size_t i = 0; i < sources.size(); ++i) {
    Exprs groups;
    for (const size_t group : node.axes[i].groups) groups.push_back(node.groups[group].expr);
    node.axes[i].axis = make_axis(star, sources[i], groups, allowed, context);
    if (!node.axes[i].axis) return false;
    node.entries *= node.axes[i].axis->groups().rows;
    if (node.entries > allowed) return false;
  }
  return node.entries <= entries_always_allowed || static_cast<double>(node.entries) <= 4 * costs.matching_rows();
}

bool has_only_small_states(const AggregateNode& aggregate) {
  return std::ranges::all_of(aggregate.aggregates, expression::has_small_state, &AggregateOutput::call);
}

PhysicalPlanPtr plan_hash_aggregate(ScanNode scan, AggregateNode aggregate, PlanningContext& planning) {
  // Push groups into the scan, which can compute them once per dictionary entry. Arguments stay in the aggregate, where
  // their FILTER guards them.
  for (Output& group : aggregate.groups) {
    if (group.expr->kind == expression::ExprKind::Column) continue;
    // The star's columns keep their keys, and no look-up has this id.
    const storage::StarColumn computed{storage::LookupId{UINT32_MAX},
                                       static_cast<storage::ColumnId>(planning.new_key())};
    scan.columns.push_back({computed.key(), group.expr, planning.explaining ? to_sql(*group.expr) : ""});
    group.expr = column_of(scan.columns.back());
  }
  for (const ExprPtr& column : columns_of(inputs_of(aggregate))) {
    if (std::ranges::find(scan.columns, column->column, &Output::key) == scan.columns.end())
      scan.columns.push_back({column->column, column, ""});
  }
  return make_physical(HashAggregateNode{std::move(aggregate)}, plan_scan(std::move(scan), planning));
}

bool gains_from_finest_groups(const Star& star, const AggregateNode& aggregate, QueryContext& context) {
  // With fewer rows per group, aggregating twice costs more than it saves.
  constexpr double min_rows_per_group = 16;
  const auto has_states = [](const AggregateOutput& output) { return output.call.function->states != nullptr; };
  if (aggregate.groups.empty() || !has_only_small_states(aggregate) ||
      !std::ranges::all_of(aggregate.aggregates, has_states))
    return false;
  Exprs groups;
  for (const Output& group : aggregate.groups) groups.push_back(group.expr);
  return distinct_count(star, groups, context) * min_rows_per_group <= static_cast<double>(star.fact->row_count());
}

/// Aggregates into the finest groups first, and rolls the grouping sets up from those. The finest groups can use a
/// dense array, which grouping sets cannot.
PhysicalPlanPtr plan_from_finest_groups(ScanNode scan, AggregateNode aggregate, PlanningContext& planning) {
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
  return make_physical(HashAggregateNode{std::move(aggregate)},
                       aggregate_over_star(std::move(scan), std::move(finest), planning));
}

}  // namespace

PhysicalPlanPtr plan_scan(ScanNode scan, PlanningContext& planning) {
  PhysicalPlanPtr plan = make_physical(std::move(scan));
  if (!planning.explaining) return plan;
  const ScanNode& node = *plan->as<ScanNode>();
  plan->estimated_rows = std::max(StarCosts(node.star, {}, planning.context).matching_rows(), 1.0);
  return plan;
}

PhysicalPlanPtr aggregate_over_star(ScanNode scan, AggregateNode aggregate, PlanningContext& planning) {
  if (!aggregate.grouping_sets.empty()) {
    const auto plan = gains_from_finest_groups(scan.star, aggregate, planning.context) ? plan_from_finest_groups
                                                                                       : plan_hash_aggregate;
    return plan(std::move(scan), std::move(aggregate), planning);
  }
  DenseAggregateNode dense{std::move(aggregate)};
  if (has_only_small_states(dense) && choose_axes(dense, scan.star, planning.context)) {
    return make_physical(std::move(dense), plan_scan(std::move(scan), planning));
  }
  return plan_hash_aggregate(std::move(scan), std::move(static_cast<AggregateNode&>(dense)), planning);
}

}  // namespace coppice::planner

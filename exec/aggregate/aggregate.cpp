#include <algorithm>
#include <numeric>

#include "exec/aggregate/aggregation.h"
#include "exec/operators.h"

namespace coppice::exec {
namespace {

using planner::AggregateNode;

/// Ascending positions among the groups.
using GroupingSet = std::vector<size_t>;

struct Grouped {
  GroupingSet set;
  std::shared_ptr<Grouping> groups;
};

bool needs_rows_in_order(const AggregateNode& node) {
  return std::ranges::any_of(node.aggregates, expression::depends_on_input_order, &planner::AggregateOutput::call);
}

/// Aggregates the input by each of `sets`, reading it once.
std::vector<Grouped> aggregate_rows(const planner::PhysicalPlan& plan, const AggregateInputs& inputs,
                                    std::span<const GroupingSet> sets, Execution& execution) {
  std::vector<Aggregation> aggregations;
  aggregations.reserve(sets.size());
  for (const GroupingSet& set : sets) aggregations.emplace_back(inputs, set, execution.context());
  const auto add = [&](size_t worker, const Batch& batch) {
    const Batch rows = inputs.projection.apply(batch);
    for (Aggregation& aggregation : aggregations) aggregation.add(worker, rows);
    return true;
  };
  const StreamPtr input = execution.open(*plan.inputs[0]);
  if (needs_rows_in_order(*plan.as<planner::HashAggregateNode>())) {
    for (const Batch& batch : input->in_order()) add(0, batch);
  } else {
    input->in_parallel(add);
  }

  std::vector<Grouped> results;
  results.reserve(sets.size());
  for (size_t i = 0; i < sets.size(); ++i) results.push_back({sets[i], aggregations[i].finish()});
  return results;
}

/// Computes `set` from the smallest of the finer sets that are known.
Grouped roll_up(const GroupingSet& set, std::span<const Grouped> known, const AggregateInputs& inputs,
                const QueryContext& context) {
  const auto finer = std::ranges::min_element(known, {}, [&](const Grouped& other) {
    return std::ranges::includes(other.set, set) ? other.groups->group_count() : SIZE_MAX;
  });
  const std::vector<Type> input_types = inputs.projection.types();
  std::vector<Type> types(set.size());
  std::vector<size_t> positions(set.size());
  for (size_t i = 0; i < set.size(); ++i) {
    types[i] = input_types[set[i]];
    positions[i] = std::ranges::find(finer->set, set[i]) - finer->set.begin();
  }
  auto groups = std::make_shared<Grouping>(std::move(types), inputs.measures, context);
  groups->roll_up(*finer->groups, positions);
  groups->finish();
  return {set, std::move(groups)};
}

/// Widens the rows of one set to all the node's columns.
StreamPtr rows_of_set(const AggregateNode& node, const Grouped& grouped, size_t set_index) {
  return map_batches(Grouping::results(grouped.groups), [&node, &grouped, set_index](const Batch& batch) {
    Batch wide{{}, batch.rows};
    auto next = batch.columns.begin();
    for (size_t group = 0; group < node.groups.size(); ++group) {
      wide.columns.push_back(std::ranges::binary_search(grouped.set, group)
                                 ? *next++
                                 : Vector::constant(Value::null(node.groups[group].expr->type), batch.rows));
    }
    wide.columns.insert(wide.columns.end(), next, batch.columns.end());
    if (node.set_index) wide.columns.push_back(Vector::constant(Value::of(TypeId::BigInt, set_index), batch.rows));
    return wide;
  });
}

StreamPtr open_grouping_sets(const planner::PhysicalPlan& plan, const AggregateInputs& inputs, Execution& execution) {
  const auto& node = *plan.as<planner::HashAggregateNode>();
  std::vector<GroupingSet> sets = node.grouping_sets;
  for (GroupingSet& set : sets) {
    std::ranges::sort(set);
    set.erase(std::unique(set.begin(), set.end()), set.end());
  }
  std::vector<GroupingSet> finest_first = sets;
  std::ranges::sort(finest_first,
                    [](const auto& a, const auto& b) { return a.size() != b.size() ? a.size() > b.size() : a < b; });
  finest_first.erase(std::unique(finest_first.begin(), finest_first.end()), finest_first.end());

  // Only sets that lie in no other are made from the rows, unless a state cannot be merged into a coarser one.
  const bool rolls_up = inputs.passes.size() == 1 && !needs_rows_in_order(node);
  std::vector<GroupingSet> from_rows;
  std::vector<GroupingSet> from_groups;
  for (const GroupingSet& set : finest_first) {
    const auto holds_set = [&](const GroupingSet& other) { return std::ranges::includes(other, set); };
    (rolls_up && std::ranges::any_of(from_rows, holds_set) ? from_groups : from_rows).push_back(set);
  }
  std::vector<Grouped> known = aggregate_rows(plan, inputs, from_rows, execution);
  for (const GroupingSet& set : from_groups) known.push_back(roll_up(set, known, inputs, execution.context()));

  return chain(sets.size(), [&node, sets, known = std::move(known)](size_t index) {
    return rows_of_set(node, *std::ranges::find(known, sets[index], &Grouped::set), index);
  });
}

}  // namespace

StreamPtr open_node(const planner::HashAggregateNode& node, const planner::PhysicalPlan& plan, Execution& execution) {
  const AggregateInputs inputs(node, output_keys(*plan.inputs[0]));
  if (!node.grouping_sets.empty()) return open_grouping_sets(plan, inputs, execution);
  GroupingSet all_groups(node.groups.size());
  std::iota(all_groups.begin(), all_groups.end(), 0);
  return Grouping::results(aggregate_rows(plan, inputs, {&all_groups, 1}, execution)[0].groups);
}

}  // namespace coppice::exec

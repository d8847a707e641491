// project(a, node(a, b)) = project(a, node(a))
#include "planner/rules/rewriting.h"
#include "planner/rules/rules.h"

namespace coppice::planner {
namespace {

template <typename Outputs>
void keep_needed(Outputs& outputs, const KeySet& needed) {
  std::erase_if(outputs, [&](const auto& output) { return !needed.has(output.key); });
}

void prune(PlanPtr& plan, KeySet needed);

/// The columns of a set operation's input, as a list from which one can be taken out.
std::vector<Output>& listed_columns(PlanPtr& input) {
  if (auto* star = input->as<StarNode>()) return star->columns;
  if (!input->as<ProjectNode>()) {
    const Exprs columns = output_columns(*input);
    input = with_columns(std::move(input), columns);
  }
  return input->as<ProjectNode>()->columns;
}

void prune_set(Plan& plan, const KeySet& needed) {
  auto& set = *plan.as<SetNode>();
  for (size_t i = set.columns.size(); i-- > 0;) {
    if (set.kind != SetNode::Kind::Union || needed.has(set.columns[i]->column) || set.columns.size() == 1) continue;
    set.columns.erase(set.columns.begin() + i);
    for (PlanPtr& input : plan.inputs) {
      std::vector<Output>& columns = listed_columns(input);
      columns.erase(columns.begin() + i);
    }
  }
  for (PlanPtr& input : plan.inputs) prune_columns(input);
}

/// A join or a filter yields the columns of its conditions too, which a node that copies its rows need not carry.
void drop_spent_columns(PlanPtr& input, const KeySet& needed) {
  if (!input->as<JoinNode>() && !input->as<FilterNode>()) return;
  Exprs columns = output_columns(*input);
  if (std::erase_if(columns, [&](const ExprPtr& column) { return !needed.has(column->column); }) > 0) {
    input = with_columns(std::move(input), columns);
  }
}

void prune(PlanPtr& plan, KeySet needed) {
  if (auto* table = plan->as<TableNode>()) return keep_needed(table->columns, needed);
  if (auto* star = plan->as<StarNode>()) return keep_needed(star->columns, needed);
  if (plan->as<SetNode>()) return prune_set(*plan, needed);
  if (plan->inputs.empty() || reads_inputs_by_position(*plan)) {
    for (PlanPtr& input : plan->inputs) prune_columns(input);
    return;
  }

  if (auto* project = plan->as<ProjectNode>()) {
    keep_needed(project->columns, needed);
    needed = {};
  } else if (auto* aggregate = plan->as<AggregateNode>()) {
    const auto is_needed = [&](const AggregateOutput& output) { return needed.has(output.key); };
    if (aggregate->groups.empty() && !aggregate->aggregates.empty() &&
        std::ranges::none_of(aggregate->aggregates, is_needed)) {
      needed.add(aggregate->aggregates[0].key);
    }
    keep_needed(aggregate->aggregates, needed);
    needed = {};
  } else if (auto* window = plan->as<WindowNode>()) {
    keep_needed(window->calls, needed);
    if (window->calls.empty()) {
      plan = PlanPtr(std::move(plan->inputs[0]));
      return prune(plan, std::move(needed));
    }
  }
  for_each_expr(*plan, [&](ExprPtr& expr) { needed.add_columns_of(expr); });
  for (PlanPtr& input : open_inputs(*plan)) {
    prune(input, needed);
    if (plan->as<SortNode>() || plan->as<WindowNode>()) drop_spent_columns(input, needed);
  }
}

}  // namespace

void prune_columns(PlanPtr& plan) {
  prune(plan, KeySet(*plan));
}

}  // namespace coppice::planner

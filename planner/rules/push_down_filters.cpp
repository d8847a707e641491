// filter(p, A join B) = filter(p, A) join B, where p reads only A; and likewise through the other nodes.
#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"
#include "planner/rules/rewriting.h"
#include "planner/rules/rules.h"

namespace coppice::planner {
namespace {

PlanPtr push(PlanPtr plan, Exprs conditions);

Exprs normalized(Exprs conditions) {
  return conditions.empty() ? conditions : expression::normalize_filter(expression::make_and(std::move(conditions)));
}

/// Removes and returns the conditions that `test` picks.
template <typename Test>
Exprs take_if(Exprs& conditions, const Test& test) {
  Exprs taken;
  std::erase_if(conditions, [&](const ExprPtr& condition) {
    if (is_volatile(*condition) || !test(condition)) return false;
    taken.push_back(condition);
    return true;
  });
  return taken;
}

Exprs take_covered(Exprs& conditions, const KeySet& keys) {
  return take_if(conditions, [&](const ExprPtr& condition) { return keys.covers(condition); });
}

void append(Exprs& conditions, const Exprs& more) {
  conditions.insert(conditions.end(), more.begin(), more.end());
}

/// Removes the conditions that can be said in the terms of `definitions`, and returns them so said.
Exprs take_substituted(Exprs& conditions, std::span<const Output> definitions) {
  if (conditions.empty()) return {};
  KeySet keys;
  for (const Output& output : definitions) keys.add(output.key);
  const auto passes = [&](const ExprPtr& condition) {
    return keys.covers(condition) && can_substitute(condition, definitions);
  };
  Exprs result;
  for (const ExprPtr& condition : take_if(conditions, passes)) append_substituted(condition, definitions, result);
  return result;
}

bool drops_padding(const Exprs& conditions, const KeySet& padded) {
  return std::ranges::any_of(conditions, [&](const ExprPtr& condition) {
    return padded.touches(condition) &&
           expression::rejects_nulls(condition, [&](ColumnKey key) { return padded.has(key); });
  });
}

JoinKind strictest_kind(JoinKind kind, const Exprs& above, const KeySet& left, const KeySet& right) {
  if (kind != JoinKind::Left && kind != JoinKind::Right && kind != JoinKind::Full) return kind;
  const bool keeps_left = kind != JoinKind::Right && !drops_padding(above, right);
  const bool keeps_right = kind != JoinKind::Left && !drops_padding(above, left);
  if (keeps_left) return keeps_right ? JoinKind::Full : JoinKind::Left;
  return keeps_right ? JoinKind::Right : JoinKind::Inner;
}

/// Leaves in `above` the conditions that must stay there.
void push_into_join(Plan& plan, Exprs& above) {
  auto& join = *plan.as<JoinNode>();
  KeySet left(*plan.inputs[0]);
  KeySet right(*plan.inputs[1]);
  join.conditions = normalized(std::move(join.conditions));
  join.kind = strictest_kind(join.kind, above, left, right);
  if (join.kind == JoinKind::Right) {
    join.kind = JoinKind::Left;
    std::swap(plan.inputs[0], plan.inputs[1]);
    std::swap(left, right);
  }
  if (join.kind == JoinKind::Inner) append(join.conditions, take_if(above, [](const ExprPtr&) { return true; }));

  Exprs to_left;
  Exprs to_right;
  if (join.kind == JoinKind::Inner || join.kind == JoinKind::Semi) to_left = take_covered(join.conditions, left);
  if (join.kind != JoinKind::Full) {
    append(to_left, take_covered(above, left));
    to_right = take_covered(join.conditions, right);
  }
  plan.inputs[0] = push(std::move(plan.inputs[0]), std::move(to_left));
  plan.inputs[1] = push(std::move(plan.inputs[1]), std::move(to_right));
}

void push_into_set(Plan& plan, Exprs& above) {
  // EXCEPT and INTERSECT may remove the very rows on which a condition would fail.
  const bool keeps_all = plan.as<SetNode>()->kind == SetNode::Kind::Union;
  const Exprs pushed = take_if(above, [&](const ExprPtr& condition) { return keeps_all || !can_fail(*condition); });
  const Exprs& columns = plan.as<SetNode>()->columns;
  for (PlanPtr& input : plan.inputs) {
    const Exprs input_columns = output_columns(*input);
    std::vector<Output> renames;
    renames.reserve(columns.size());
    for (size_t i = 0; i < columns.size(); ++i) renames.push_back({columns[i]->column, input_columns[i], ""});
    Exprs conditions;
    for (const ExprPtr& condition : pushed) append_substituted(condition, renames, conditions);
    input = push(std::move(input), std::move(conditions));
  }
}

/// Removes and returns the conditions that hold below a node just as they do above it.
Exprs take_for_input(Plan& plan, Exprs& above) {
  if (above.empty()) return {};
  if (const auto* project = plan.as<ProjectNode>()) return take_substituted(above, project->columns);
  if (const auto* aggregate = plan.as<AggregateNode>()) {
    const bool plain = !aggregate->groups.empty() && aggregate->grouping_sets.empty();
    return plain ? take_substituted(above, aggregate->groups) : Exprs();
  }
  if (const auto* window = plan.as<WindowNode>()) {
    KeySet partition;
    for (const ExprPtr& key : window->partition) {
      if (key->kind == expression::ExprKind::Column) partition.add(key->column);
    }
    return take_covered(above, partition);
  }
  if (plan.as<SortNode>() || plan.as<ApplyNode>()) return take_covered(above, KeySet(*plan.inputs[0]));
  return {};
}

PlanPtr push(PlanPtr plan, Exprs conditions) {
  if (auto* filter = plan->as<FilterNode>()) {
    append(filter->conditions, conditions);
    return push(std::move(plan->inputs[0]), normalized(std::move(filter->conditions)));
  }
  if (plan->as<JoinNode>()) {
    push_into_join(*plan, conditions);
  } else if (plan->as<SetNode>()) {
    push_into_set(*plan, conditions);
  } else if (!plan->inputs.empty()) {
    Exprs below = take_for_input(*plan, conditions);
    for (PlanPtr& input : open_inputs(*plan)) input = push(std::move(input), std::exchange(below, {}));
  }
  return filtered(std::move(plan), std::move(conditions));
}

}  // namespace

PlanPtr push_down_filters(PlanPtr plan) {
  return push(std::move(plan), {});
}

}  // namespace coppice::planner

#include "planner/lower.h"

#include "common/runtime/error.h"
#include "expression/tree/build.h"
#include "planner/access/access_path.h"
#include "planner/join_method.h"
#include "planner/optimizer.h"
#include "planner/rules/rewriting.h"

namespace coppice::planner {
namespace {

bool has_volatile_expr(Plan& plan) {
  bool found = false;
  for_each_expr(plan, [&](ExprPtr& expr) { found |= is_volatile(*expr); });
  return found || (!plan.as<SharedNode>() &&
                   std::ranges::any_of(plan.inputs, [](const PlanPtr& input) { return has_volatile_expr(*input); }));
}

/// Plans the subquery once, with a Parameter in place of each column of the outer query.
PhysicalPlanPtr lower_apply(ApplyNode apply, PhysicalPlanPtr left, PlanPtr subquery, PlanningContext& planning) {
  PhysicalApplyNode node;
  node.correlated = expression::columns_of(apply.correlated);
  node.runs_for_each_row = has_volatile_expr(*subquery);
  while (node.slots.size() < node.correlated.size()) node.slots.push_back(planning.new_key());
  replace_in_plan(*subquery, [&](const ExprPtr& expr) -> ExprPtr {
    const auto column = std::ranges::find(node.correlated, expr->column, &expression::Expr::column);
    if (expr->kind != expression::ExprKind::Column || column == node.correlated.end()) return nullptr;
    return expression::make_parameter(node.slots[column - node.correlated.begin()], expr->type, false);
  });
  PhysicalPlanPtr right = optimize(std::move(subquery), planning);

  JoinSides sides{output_keys(*left), output_keys(*right)};
  node.left_number = sides.left.emplace_back(planning.new_key());
  node.right_number = sides.right.emplace_back(planning.new_key());
  const auto number = [](ColumnKey key) { return expression::make_column(key, TypeId::BigInt, ""); };
  const Exprs written = apply.join.conditions;
  apply.join.conditions.insert(
      apply.join.conditions.begin(),
      make_compare(expression::Comparison::Equal, number(node.left_number), number(node.right_number)));
  static_cast<PhysicalJoinNode&>(node) = plan_join(std::move(apply.join), sides);
  node.conditions = written;
  return make_physical(std::move(node), std::move(left), std::move(right));
}

PhysicalPlanPtr lower_node(Plan& plan, PlanningContext& planning, Reads* reads) {
  if (PhysicalPlanPtr chosen = choose_path(plan, planning, reads)) return chosen;
  std::vector<PhysicalPlanPtr> inputs;
  for (PlanPtr& input : open_inputs(plan)) inputs.push_back(lower(std::move(input), planning, reads));
  if (auto* apply = plan.as<ApplyNode>())
    return lower_apply(std::move(*apply), std::move(inputs[0]), std::move(plan.inputs[1]), planning);
  const auto physical = [&]<typename T>(T& node) -> PhysicalPlan::Node {
    if constexpr (std::is_same_v<T, JoinNode>) {
      return plan_join(std::move(node), {output_keys(*inputs[0]), output_keys(*inputs[1])});
    } else if constexpr (std::is_same_v<T, AggregateNode>) {
      return HashAggregateNode{std::move(node)};
    } else if constexpr (std::is_same_v<T, TableNode> || std::is_same_v<T, StarNode> || std::is_same_v<T, ApplyNode>) {
      throw Bug("a plan was lowered before the rules had run");
    } else {
      return std::move(node);
    }
  };
  PhysicalPlan::Node node = std::visit(physical, plan.node);
  return std::make_unique<PhysicalPlan>(std::move(node), std::move(inputs));
}

}  // namespace

PhysicalPlanPtr lower(PlanPtr plan, PlanningContext& planning, Reads* reads) {
  PhysicalPlanPtr physical = lower_node(*plan, planning, reads);
  physical->estimated_rows = plan->estimated_rows;
  return physical;
}

}  // namespace coppice::planner

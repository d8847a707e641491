#include "planner/plan/plan_tree.h"

#include <algorithm>

#include "expression/tree/build.h"
#include "planner/plan/logical_plan.h"
#include "planner/plan/physical_plan.h"

namespace coppice::planner {
namespace {

using expression::make_column;
using Visit = std::function<void(ExprPtr&)>;

void visit_all(Exprs& exprs, const Visit& visit) {
  for (ExprPtr& expr : exprs) visit(expr);
}

void visit_present(std::initializer_list<ExprPtr*> exprs, const Visit& visit) {
  for (ExprPtr* expr : exprs) {
    if (*expr) visit(*expr);
  }
}

void visit_call(expression::AggregateCall& call, const Visit& visit) {
  visit_all(call.arguments, visit);
  visit_present({&call.filter}, visit);
  for (auto& key : call.order) visit(key.expr);
}

void visit_method(JoinMethod& method, const Visit& visit) {
  for (SideComparison& key : method.keys) visit_present({&key.left, &key.right}, visit);
  visit_all(method.residual, visit);
}

template <typename T>
void visit_exprs(T& node, const Visit& visit) {
  if constexpr (std::is_same_v<T, ValuesNode>) {
    for (Exprs& row : node.rows) visit_all(row, visit);
  } else if constexpr (std::is_same_v<T, SeriesNode>) {
    visit_present({&node.start, &node.stop, &node.step}, visit);
  } else if constexpr (std::is_same_v<T, FilterNode>) {
    visit_all(node.conditions, visit);
  } else if constexpr (std::is_same_v<T, ProjectNode>) {
    for (Output& output : node.columns) visit(output.expr);
  } else if constexpr (std::is_same_v<T, ApplyNode>) {
    visit_exprs(node.join, visit);
    visit_all(node.correlated, visit);
  } else if constexpr (std::is_base_of_v<JoinNode, T>) {
    visit_all(node.conditions, visit);
    visit_present({&node.test}, visit);
    if constexpr (std::is_base_of_v<PhysicalJoinNode, T>) {
      visit_method(node.method, visit);
      visit_method(node.unknown, visit);
      visit_present({&node.left_may_be_unknown, &node.right_may_be_unknown}, visit);
    }
  } else if constexpr (std::is_base_of_v<AggregateNode, T>) {
    for (Output& group : node.groups) visit(group.expr);
    for (AggregateOutput& output : node.aggregates) visit_call(output.call, visit);
  } else if constexpr (std::is_same_v<T, WindowNode>) {
    visit_all(node.partition, visit);
    for (auto& key : node.order) visit(key.expr);
    for (WindowCall& call : node.calls) {
      visit_all(call.arguments, visit);
      visit_call(call.aggregate, visit);
      visit_present({&call.start.offset, &call.end.offset}, visit);
    }
  } else if constexpr (std::is_same_v<T, SortNode>) {
    for (auto& key : node.keys) visit(key.expr);
  } else if constexpr (std::is_same_v<T, LimitNode>) {
    visit_present({&node.limit, &node.offset}, visit);
  }
}

/// Lists a plan's columns. Planning mostly needs only their keys, and then no expression is made.
struct OutputList {
  void add(const ExprPtr& column) { columns ? columns->push_back(column) : keys->push_back(column->column); }
  void add(const Output& output) { columns ? columns->push_back(column_of(output)) : keys->push_back(output.key); }
  void add(const AggregateOutput& output) {
    columns ? columns->push_back(column_of(output)) : keys->push_back(output.key);
  }
  void add(const WindowCall& call) {
    columns ? columns->push_back(make_column(call.key, call.type, "")) : keys->push_back(call.key);
  }

  template <typename T>
  void add(const std::vector<T>& outputs) {
    for (const T& output : outputs) add(output);
  }

  template <typename Tree>
  void add_plan(const Tree& plan) {
    std::visit([&](const auto& node) { add_node(node, plan); }, plan.node);
  }

  template <typename T, typename Tree>
  void add_node(const T& node, const Tree& plan) {
    if constexpr (requires { node.columns; }) {
      add(node.columns);
    } else if constexpr (std::is_same_v<T, SeriesNode>) {
      add(node.column);
    } else if constexpr (std::is_same_v<T, ApplyNode>) {
      add_node(node.join, plan);
    } else if constexpr (std::is_base_of_v<AggregateNode, T>) {
      add(node.groups);
      add(node.aggregates);
      if (node.set_index) add(node.set_index);
    } else {
      add_plan(*plan.inputs[0]);
      if constexpr (std::is_same_v<T, WindowNode>) add(node.calls);
      if constexpr (std::is_base_of_v<JoinNode, T>) {
        if (node.kind == JoinKind::Semi || node.kind == JoinKind::Anti) return;
        node.kind == JoinKind::Mark ? add(node.mark) : add_plan(*plan.inputs[1]);
      }
    }
  }

  Exprs* columns = nullptr;
  std::vector<ColumnKey>* keys = nullptr;
};

constexpr size_t usual_columns = 16;

template <typename Tree>
std::unique_ptr<Tree> make_tree(typename Tree::Node&& node, std::unique_ptr<Tree> first, std::unique_ptr<Tree> second) {
  std::vector<std::unique_ptr<Tree>> inputs;
  if (first) inputs.push_back(std::move(first));
  if (second) inputs.push_back(std::move(second));
  return std::make_unique<Tree>(std::move(node), std::move(inputs));
}

}  // namespace

Plan::Plan(Node plan_node, std::vector<PlanPtr> plan_inputs) : PlanTree{std::move(plan_node), std::move(plan_inputs)} {}
Plan::~Plan() = default;

PhysicalPlan::PhysicalPlan(Node plan_node, std::vector<PhysicalPlanPtr> plan_inputs)
    : PlanTree{std::move(plan_node), std::move(plan_inputs)} {
  if (!inputs.empty()) estimated_rows = inputs[0]->estimated_rows;
}
PhysicalPlan::~PhysicalPlan() = default;

PlanPtr make_plan(Plan::Node node, PlanPtr first_input, PlanPtr second_input) {
  return make_tree(std::move(node), std::move(first_input), std::move(second_input));
}

PhysicalPlanPtr make_physical(PhysicalPlan::Node node, PhysicalPlanPtr first_input, PhysicalPlanPtr second_input) {
  return make_tree(std::move(node), std::move(first_input), std::move(second_input));
}

ExprPtr column_of(const Output& output) {
  const expression::Expr& expr = *output.expr;
  if (expr.kind == expression::ExprKind::Column && expr.column == output.key) return output.expr;
  return make_column(output.key, expr.type, output.name.empty() ? expr.name : output.name);
}

ExprPtr column_of(const AggregateOutput& output) {
  return make_column(output.key, output.call.type, "");
}

template <typename Tree>
std::unique_ptr<Tree> clone(const Tree& plan) {
  std::vector<std::unique_ptr<Tree>> inputs;
  inputs.reserve(plan.inputs.size());
  for (const auto& input : plan.inputs) inputs.push_back(clone(*input));
  auto copy = std::make_unique<Tree>(plan.node, std::move(inputs));
  copy->estimated_rows = plan.estimated_rows;
  return copy;
}

template <typename Tree>
Exprs output_columns(const Tree& plan) {
  Exprs columns;
  columns.reserve(usual_columns);
  OutputList{.columns = &columns}.add_plan(plan);
  return columns;
}

template <typename Tree>
std::vector<ColumnKey> output_keys(const Tree& plan) {
  std::vector<ColumnKey> keys;
  keys.reserve(usual_columns);
  OutputList{.keys = &keys}.add_plan(plan);
  return keys;
}

template <typename Tree>
std::vector<Type> output_types(const Tree& plan) {
  std::vector<Type> types;
  for (const ExprPtr& column : output_columns(plan)) types.push_back(column->type);
  return types;
}

template <typename Tree>
void for_each_expr(Tree& plan, const Visit& visit) {
  std::visit([&](auto& node) { visit_exprs(node, visit); }, plan.node);
}

template <typename Tree>
void replace_in_plan(Tree& plan, const std::function<ExprPtr(const ExprPtr&)>& replacement) {
  for_each_expr(plan, [&](ExprPtr& expr) { expr = expression::replace(expr, replacement); });
  for (const auto& input : plan.inputs) replace_in_plan(*input, replacement);
}

template std::unique_ptr<Plan> clone(const Plan&);
template Exprs output_columns(const Plan&);
template std::vector<ColumnKey> output_keys(const Plan&);
template std::vector<Type> output_types(const Plan&);
template void for_each_expr(Plan&, const Visit&);

template std::unique_ptr<PhysicalPlan> clone(const PhysicalPlan&);
template Exprs output_columns(const PhysicalPlan&);
template std::vector<ColumnKey> output_keys(const PhysicalPlan&);
template std::vector<Type> output_types(const PhysicalPlan&);
template void for_each_expr(PhysicalPlan&, const Visit&);
template void replace_in_plan(Plan&, const std::function<ExprPtr(const ExprPtr&)>&);

}  // namespace coppice::planner

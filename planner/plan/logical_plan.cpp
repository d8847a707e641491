#include "planner/plan/logical_plan.h"

#include <algorithm>

#include "expression/tree/build.h"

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

JoinNode* join_of(Plan& plan) {
  auto* apply = plan.as<ApplyNode>();
  return apply ? &apply->join : plan.as<JoinNode>();
}

const JoinNode* join_of(const Plan& plan) {
  const auto* apply = plan.as<ApplyNode>();
  return apply ? &apply->join : plan.as<JoinNode>();
}

/// Calls `visit` with each column that the plan yields: an ExprPtr, an Output, an AggregateOutput or a WindowCall.
template <typename VisitOutput>
void for_each_output(const Plan& plan, const VisitOutput& visit) {
  const auto visit_each = [&](const auto& outputs) { std::ranges::for_each(outputs, visit); };
  if (const auto* source = plan.as<SourceNode>()) return visit_each(source->columns);
  if (const auto* values = plan.as<ValuesNode>()) return visit_each(values->columns);
  if (const auto* series = plan.as<SeriesNode>()) return visit(series->column);
  if (const auto* set = plan.as<SetNode>()) return visit_each(set->columns);
  if (const auto* table = plan.as<TableNode>()) return visit_each(table->columns);
  if (const auto* star = plan.as<StarNode>()) return visit_each(star->columns);
  if (const auto* project = plan.as<ProjectNode>()) return visit_each(project->columns);
  if (const auto* aggregate = plan.as<AggregateNode>()) {
    visit_each(aggregate->groups);
    visit_each(aggregate->aggregates);
    if (aggregate->set_index) visit(aggregate->set_index);
    return;
  }
  for_each_output(*plan.inputs[0], visit);
  if (const auto* window = plan.as<WindowNode>()) return visit_each(window->calls);
  const JoinNode* join = join_of(plan);
  if (!join || join->kind == JoinKind::Semi || join->kind == JoinKind::Anti) return;
  join->kind == JoinKind::Mark ? visit(join->mark) : for_each_output(*plan.inputs[1], visit);
}

constexpr size_t usual_columns = 16;

}  // namespace

Plan::Plan(Node plan_node, std::vector<PlanPtr> plan_inputs)
    : node(std::move(plan_node)), inputs(std::move(plan_inputs)) {}

Plan::~Plan() = default;

PlanPtr make_plan(Plan::Node node, PlanPtr first_input, PlanPtr second_input) {
  std::vector<PlanPtr> inputs;
  if (first_input) inputs.push_back(std::move(first_input));
  if (second_input) inputs.push_back(std::move(second_input));
  return std::make_unique<Plan>(std::move(node), std::move(inputs));
}

PlanPtr clone(const Plan& plan) {
  PlanPtr copy = make_plan(plan.node);
  copy->inputs.reserve(plan.inputs.size());
  for (const PlanPtr& input : plan.inputs) copy->inputs.push_back(clone(*input));
  copy->estimated_rows = plan.estimated_rows;
  copy->notes = plan.notes;
  return copy;
}

ExprPtr column_of(const Output& output) {
  const expression::Expr& expr = *output.expr;
  if (expr.kind == expression::ExprKind::Column && expr.column == output.key) return output.expr;
  return make_column(output.key, expr.type, output.name.empty() ? expr.name : output.name);
}

ExprPtr column_of(const AggregateOutput& output) {
  return make_column(output.key, output.call.type, "");
}

Exprs output_columns(const Plan& plan) {
  Exprs columns;
  columns.reserve(usual_columns);
  for_each_output(plan, [&]<typename T>(const T& output) {
    if constexpr (std::is_same_v<T, ExprPtr>) {
      columns.push_back(output);
    } else if constexpr (std::is_same_v<T, WindowCall>) {
      columns.push_back(make_column(output.key, output.type, ""));
    } else {
      columns.push_back(column_of(output));
    }
  });
  return columns;
}

std::vector<ColumnKey> output_keys(const Plan& plan) {
  std::vector<ColumnKey> keys;
  keys.reserve(usual_columns);
  for_each_output(plan, [&]<typename T>(const T& output) {
    if constexpr (std::is_same_v<T, ExprPtr>) {
      keys.push_back(output->column);
    } else {
      keys.push_back(output.key);
    }
  });
  return keys;
}

std::vector<Type> output_types(const Plan& plan) {
  std::vector<Type> types;
  for (const ExprPtr& column : output_columns(plan)) types.push_back(column->type);
  return types;
}

void for_each_expr(Plan& plan, const Visit& visit) {
  if (auto* values = plan.as<ValuesNode>()) {
    for (Exprs& row : values->rows) visit_all(row, visit);
  } else if (auto* series = plan.as<SeriesNode>()) {
    visit_present({&series->start, &series->stop, &series->step}, visit);
  } else if (auto* filter = plan.as<FilterNode>()) {
    visit_all(filter->conditions, visit);
  } else if (auto* project = plan.as<ProjectNode>()) {
    for (Output& output : project->columns) visit(output.expr);
  } else if (JoinNode* join = join_of(plan)) {
    visit_all(join->conditions, visit);
    visit_present({&join->test}, visit);
    if (auto* apply = plan.as<ApplyNode>()) visit_all(apply->correlated, visit);
  } else if (auto* aggregate = plan.as<AggregateNode>()) {
    for (Output& group : aggregate->groups) visit(group.expr);
    for (AggregateOutput& output : aggregate->aggregates) visit_call(output.call, visit);
  } else if (auto* window = plan.as<WindowNode>()) {
    visit_all(window->partition, visit);
    for (auto& key : window->order) visit(key.expr);
    for (WindowCall& call : window->calls) {
      visit_all(call.arguments, visit);
      visit_call(call.aggregate, visit);
      visit_present({&call.start.offset, &call.end.offset}, visit);
    }
  } else if (auto* sort = plan.as<SortNode>()) {
    for (auto& key : sort->keys) visit(key.expr);
  } else if (auto* limit = plan.as<LimitNode>()) {
    visit_present({&limit->limit, &limit->offset}, visit);
  }
}

void replace_in_plan(Plan& plan, const std::function<ExprPtr(const ExprPtr&)>& replacement) {
  for_each_expr(plan, [&](ExprPtr& expr) { expr = expression::replace(expr, replacement); });
  for (const PlanPtr& input : plan.inputs) replace_in_plan(*input, replacement);
}

}  // namespace coppice::planner

#include "planner/rules/rewriting.h"

#include "expression/rewrite/simplify.h"

namespace coppice::planner {
namespace {

using expression::Expr;
using expression::ExprKind;

constexpr int most_nodes_to_copy = 100;

template <typename Test>
bool any_column(const Expr& expr, const Test& test) {
  if (expr.kind == ExprKind::Column) return test(expr.column);
  return std::ranges::any_of(expr.children, [&](const ExprPtr& child) { return any_column(*child, test); });
}

bool fits(const Expr& expr, int& nodes_left) {
  if (--nodes_left < 0) return false;
  return std::ranges::all_of(expr.children, [&](const ExprPtr& child) { return fits(*child, nodes_left); });
}

const Output* definition_of(ColumnKey key, std::span<const Output> definitions) {
  const auto found = std::ranges::find(definitions, key, &Output::key);
  return found == definitions.end() ? nullptr : &*found;
}

void flatten_into(PlanPtr plan, JoinGraph& graph) {
  if (!is_inner_join(*plan)) return graph.relations.push_back(std::move(plan));
  for (PlanPtr& input : plan->inputs) flatten_into(std::move(input), graph);
  for (ExprPtr& condition : plan->as<JoinNode>()->conditions) graph.conditions.push_back(std::move(condition));
}

}  // namespace

KeySet::KeySet(const Plan& plan) : keys_(output_keys(plan)) {
  std::ranges::sort(keys_);
}

void KeySet::add(ColumnKey key) {
  const auto place = std::ranges::lower_bound(keys_, key);
  if (place == keys_.end() || *place != key) keys_.insert(place, key);
}

void KeySet::add_columns_of(const ExprPtr& expr) {
  if (expr->kind == ExprKind::Column) add(expr->column);
  for (const ExprPtr& child : expr->children) add_columns_of(child);
}

bool KeySet::covers(const ExprPtr& expr) const {
  return !any_column(*expr, [&](ColumnKey key) { return !has(key); });
}

bool KeySet::touches(const ExprPtr& expr) const {
  return any_column(*expr, [&](ColumnKey key) { return has(key); });
}

std::span<PlanPtr> open_inputs(Plan& plan) {
  return std::span(plan.inputs).first(plan.as<ApplyNode>() ? 1 : plan.inputs.size());
}

bool reads_inputs_by_position(const Plan& plan) {
  return plan.as<SetNode>() || plan.as<SharedNode>() || plan.as<RecursiveNode>();
}

ExprPtr substitute(const ExprPtr& expr, std::span<const Output> definitions) {
  return expression::replace(expr, [&](const ExprPtr& node) {
    const Output* output = node->kind == ExprKind::Column ? definition_of(node->column, definitions) : nullptr;
    return output ? output->expr : nullptr;
  });
}

bool can_substitute(const ExprPtr& expr, std::span<const Output> definitions) {
  return !any_column(*expr, [&](ColumnKey key) {
    const Output* output = definition_of(key, definitions);
    int nodes_left = expr->kind == ExprKind::Column ? INT32_MAX : most_nodes_to_copy;
    return output && (!fits(*output->expr, nodes_left) || is_volatile(*output->expr));
  });
}

void append_substituted(const ExprPtr& condition, std::span<const Output> definitions, Exprs& conditions) {
  ExprPtr result = substitute(condition, definitions);
  if (result->kind == ExprKind::InSet && result->children[0]->kind == ExprKind::Column) {
    return conditions.push_back(std::move(result));
  }
  for (ExprPtr& term : expression::normalize_filter(result)) conditions.push_back(std::move(term));
}

PlanPtr with_columns(PlanPtr input, const Exprs& columns) {
  ProjectNode project;
  project.columns.reserve(columns.size());
  for (const ExprPtr& column : columns) project.columns.push_back({column->column, column, ""});
  return make_plan(std::move(project), std::move(input));
}

PlanPtr filtered(PlanPtr input, Exprs conditions) {
  return conditions.empty() ? std::move(input) : make_plan(FilterNode{std::move(conditions)}, std::move(input));
}

bool is_inner_join(const Plan& plan) {
  const auto* join = plan.as<JoinNode>();
  return join && join->kind == JoinKind::Inner;
}

JoinGraph flatten_joins(PlanPtr plan) {
  JoinGraph graph;
  flatten_into(std::move(plan), graph);
  return graph;
}

}  // namespace coppice::planner

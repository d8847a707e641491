#include "planner/binder/subqueries.h"

#include <algorithm>

#include "planner/binder/decorrelate.h"

namespace coppice::planner::binder {
namespace {

using expression::ExprKind;

std::vector<Subquery>::iterator find_waiting(Scope& scope, const ExprPtr& expr) {
  if (expr->kind != ExprKind::Column) return scope.subqueries.end();
  return std::ranges::find_if(scope.subqueries,
                              [&](const Subquery& subquery) { return subquery.column->column == expr->column; });
}

bool reads_waiting(Scope& scope, const ExprPtr& expr) {
  return !scope.subqueries.empty() && std::ranges::any_of(expression::columns_of({expr}), [&](const ExprPtr& column) {
    return find_waiting(scope, column) != scope.subqueries.end();
  });
}

/// Joins the subquery that is `column`, and before it any that its own test or arguments read.
PlanPtr join_one(Scope& scope, PlanPtr input, const ExprPtr& column) {
  const auto waiting = find_waiting(scope, column);
  if (waiting == scope.subqueries.end()) return input;
  Subquery subquery = std::move(*waiting);
  scope.subqueries.erase(waiting);
  if (subquery.test) input = join_subqueries(scope, std::move(input), {subquery.test});
  if (subquery.kind == JoinKind::Inner) input = join_subqueries(scope, std::move(input), columns_read(*subquery.plan));
  JoinNode join{subquery.kind, {}, subquery.kind == JoinKind::Mark ? subquery.column : nullptr, subquery.test};
  return join_correlated(scope.binder, std::move(input), std::move(subquery.plan), std::move(join));
}

PlanPtr filter_by_subquery(Scope& scope, PlanPtr input, const ExprPtr& term) {
  const bool negated = term->kind == ExprKind::Not;
  const auto waiting = find_waiting(scope, negated ? term->children[0] : term);
  // NOT IN is not an anti join: a NULL on either side makes it unknown.
  const bool only_filters = waiting != scope.subqueries.end() && waiting->kind == JoinKind::Mark &&
                            !waiting->is_shared && !(negated && waiting->test);
  PlanPtr plan = join_subqueries(scope, std::move(input), {term});
  auto* join = plan->as<JoinNode>();
  if (!only_filters || !join) return make_plan(FilterNode{{term}}, std::move(plan));
  if (join->test) std::ranges::move(conjuncts(join->test), std::back_inserter(join->conditions));
  *join = {negated ? JoinKind::Anti : JoinKind::Semi, std::move(join->conditions)};
  return plan;
}

}  // namespace

ExprPtr add_subquery(Scope& scope, Subquery subquery) {
  check_plan_depth(scope.subqueries.size() + 1);
  subquery.is_shared = scope.clause.windows;
  return scope.subqueries.emplace_back(std::move(subquery)).column;
}

PlanPtr join_subqueries(Scope& scope, PlanPtr input, const Exprs& exprs) {
  if (scope.subqueries.empty()) return input;
  for (const ExprPtr& column : expression::columns_of(exprs)) input = join_one(scope, std::move(input), column);
  return input;
}

PlanPtr filter(Scope& scope, PlanPtr input, const ExprPtr& condition) {
  Exprs plain;
  Exprs with_subqueries;
  for (ExprPtr& term : conjuncts(condition)) (reads_waiting(scope, term) ? with_subqueries : plain).push_back(term);
  if (!plain.empty()) input = make_plan(FilterNode{std::move(plain)}, std::move(input));
  for (const ExprPtr& term : with_subqueries) {
    // Terms can share a subquery, as the two of a BETWEEN do, and then they share a node too.
    if (auto* above = input->as<FilterNode>(); above && !reads_waiting(scope, term)) {
      above->conditions.push_back(term);
    } else {
      input = filter_by_subquery(scope, std::move(input), term);
    }
  }
  return input;
}

Exprs conjuncts(const ExprPtr& condition) {
  if (condition->kind == ExprKind::And) return condition->children;
  return condition->kind == ExprKind::Constant && condition->value.is_true() ? Exprs{} : Exprs{condition};
}

}  // namespace coppice::planner::binder

#include "planner/binder/query/subqueries.h"

#include <algorithm>

#include "expression/tree/build.h"
#include "planner/binder/expression/expressions.h"
#include "planner/binder/query/decorrelate.h"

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
  if (subquery.guard) input = join_subqueries(scope, std::move(input), {subquery.guard});
  if (subquery.test) input = join_subqueries(scope, std::move(input), {subquery.test});
  input = join_subqueries(scope, std::move(input), columns_read(*subquery.plan));
  JoinNode join{subquery.kind, {}, subquery.kind == JoinKind::Mark ? subquery.column : nullptr, subquery.test};
  return join_correlated(scope.binder, std::move(input), std::move(subquery.plan), std::move(join), subquery.guard);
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

bool can_fail(const Subquery& subquery) {
  Plan& plan = *subquery.plan;
  const bool has_one_row = plan.as<ProjectNode>() && is_single_row_aggregate(*plan.inputs[0]);
  const auto fails = [](const ExprPtr& expr) { return expression::can_fail(*expr); };
  return subquery.kind != JoinKind::Inner &&
         ((subquery.kind == JoinKind::Single && !has_one_row) || std::ranges::any_of(exprs_in(plan), fails));
}

}  // namespace

ExprPtr add_subquery(Scope& scope, Subquery subquery) {
  check_plan_depth(scope.subqueries.size() + 1);
  subquery.is_shared = scope.clause.windows;
  return scope.subqueries.emplace_back(std::move(subquery)).column;
}

Exprs bind_lazy_operands(Scope& scope, std::span<const ast::Expr> operands,
                         const std::function<ExprPtr(Exprs)>& is_reached) {
  Exprs bound;
  bound.reserve(operands.size());
  for (const ast::Expr& operand : operands) {
    const size_t earlier = scope.subqueries.size();
    ExprPtr expr = bind_operand(scope, operand);
    for (Subquery& subquery : std::span(scope.subqueries).subspan(earlier)) {
      // One inside an aggregate's argument is evaluated for every row, and the operand does not read its column.
      scope.binder.charge(*expr);
      const Exprs read = expression::columns_of({expr});
      if (std::ranges::count(read, subquery.column->column, &expression::Expr::column) == 0 || !can_fail(subquery))
        continue;
      const ExprPtr guard = is_reached(bound);
      scope.binder.charge(*guard);
      if (guard->kind == ExprKind::Constant || expression::is_volatile(*guard)) continue;
      subquery.guard = subquery.guard ? expression::make_case({guard, subquery.guard}, nullptr) : guard;
    }
    bound.push_back(std::move(expr));
  }
  return bound;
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

#pragma once

#include "planner/binder/scope.h"

// Puts the subqueries of expressions into the plan, as joins.
namespace coppice::planner::binder {

/// Adds `subquery` to the scope, where it waits until a node reads its column. Returns that column.
ExprPtr add_subquery(Scope& scope, Subquery subquery);

/// Binds operands that are each evaluated on only some rows, as those of a CASE are. Given the operands before one,
/// `is_reached` returns the condition under which it is evaluated. It is called only for an operand with a subquery.
Exprs bind_lazy_operands(Scope& scope, std::span<const ast::Expr> operands,
                         const std::function<ExprPtr(Exprs)>& is_reached);

/// Joins to `input` those of the scope's waiting subqueries whose results `exprs` read.
PlanPtr join_subqueries(Scope& scope, PlanPtr input, const Exprs& exprs);

/// Keeps the rows of `input` for which `condition` is true. A term that is IN or [NOT] EXISTS becomes a semi or an anti
/// join.
PlanPtr filter(Scope& scope, PlanPtr input, const ExprPtr& condition);

/// The terms of an AND. TRUE has none.
Exprs conjuncts(const ExprPtr& condition);

}  // namespace coppice::planner::binder

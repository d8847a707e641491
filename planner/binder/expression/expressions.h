#pragma once

#include <string>
#include <vector>

#include "planner/binder/scope.h"

namespace coppice::planner::binder {

/// Binds a complete expression that stands in `clause`. Each aggregate, window and subquery in it is added to its
/// scope, and is replaced by a Column for its result.
ExprPtr bind_expression(Scope& scope, const ast::Expr& expr, const Clause& clause);
Exprs bind_expressions(Scope& scope, const ast::Exprs& exprs, const Clause& clause);
ExprPtr bind_condition(Scope& scope, const ast::Expr& expr, const Clause& clause);
std::vector<expression::SortKey> bind_sort_keys(Scope& scope, const ast::SortKeys& keys, const Clause& clause);

/// Binds a subexpression, in the scope's current clause.
ExprPtr bind_operand(Scope& scope, const ast::Expr& expr);
Exprs bind_operands(Scope& scope, std::span<const ast::Expr> operands);

/// Binds the subquery of `expr`. Throws if the current clause does not allow one.
Relation bind_subquery(Scope& scope, const ast::Expr& expr);

/// A cast as it is written in SQL. If `or_null`, it is a TRY_CAST.
ExprPtr cast_to(ExprPtr operand, const ast::TypeName& target, bool or_null = false);

/// Binds a Call of any kind of function.
ExprPtr bind_call(Scope& scope, const ast::Expr& call);

/// Binds a call of an aggregate, ignoring any OVER clause. The arguments are bound in `clause`. For a function that is
/// an expression over another aggregate, it returns that aggregate.
expression::AggregateCall bind_aggregate(Scope& scope, const ast::Expr& call, const Clause& clause);

/// Binds a call of an aggregate as an expression. `add` is called for each aggregate that the expression needs, and
/// returns the column that will hold it.
ExprPtr bind_aggregates(Scope& scope, const ast::Expr& call, const Clause& clause,
                        const std::function<ExprPtr(expression::AggregateCall)>& add);

/// The name of a result column that has no alias. `bound` is the result of binding `expr`.
std::string default_name(const Scope& scope, const ast::Expr& expr, const ExprPtr& bound);

/// For a result that is a TIMESTAMPTZ in PostgreSQL, and a TIMESTAMP here while the session's zone is UTC. The first
/// takes a time in UTC, and the second one in the session's zone.
ExprPtr instant_of(const Binder& binder, ExprPtr utc_timestamp);
ExprPtr instant_of_local(const Binder& binder, ExprPtr timestamp);

}  // namespace coppice::planner::binder

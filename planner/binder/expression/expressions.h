#pragma once

#include <string>
#include <vector>

#include "planner/binder/scope.h"

namespace coppice::planner::binder {

/// Binds a whole expression of `clause`. Each aggregate, window and subquery in it is added to its scope, and leaves a
/// Column in its place.
ExprPtr bind_expression(Scope& scope, const ast::Expr& expr, const Clause& clause);
Exprs bind_expressions(Scope& scope, const ast::Exprs& exprs, const Clause& clause);
ExprPtr bind_condition(Scope& scope, const ast::Expr& expr, const Clause& clause);
std::vector<expression::SortKey> bind_sort_keys(Scope& scope, const ast::SortKeys& keys, const Clause& clause);

/// Binds a part of an expression, in the clause that the scope is in.
ExprPtr bind_operand(Scope& scope, const ast::Expr& expr);
Exprs bind_operands(Scope& scope, std::span<const ast::Expr> operands);

/// Binds the query of `expr`, where the clause may hold one.
Relation bind_subquery(Scope& scope, const ast::Expr& expr);

ExprPtr cast_to(ExprPtr operand, const ast::TypeName& target);

/// Binds a Call of any kind of function.
ExprPtr bind_call(Scope& scope, const ast::Expr& call);

/// Binds a call of an aggregate, but for any OVER clause. Its arguments stand in `clause`.
expression::AggregateCall bind_aggregate(Scope& scope, const ast::Expr& call, const Clause& clause);

/// The same where the result may be an expression over several aggregates. `add` gives the column that holds one.
ExprPtr bind_aggregates(Scope& scope, const ast::Expr& call, const Clause& clause,
                        const std::function<ExprPtr(expression::AggregateCall)>& add);

/// generate_series of bound arguments. It yields one column.
Relation make_series(Binder& binder, Exprs arguments);

/// What a result column is called where it has no alias. `bound` is what `expr` was bound to.
std::string default_name(const Scope& scope, const ast::Expr& expr, const ExprPtr& bound);

}  // namespace coppice::planner::binder

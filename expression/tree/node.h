#pragma once

#include "expression/tree/expr.h"

// Low-level functions on nodes, which do no type checking. Other folders use expression/tree/build.h.
namespace coppice::expression {

ExprPtr make_node(ExprKind kind, Type type, Exprs children);
ExprPtr with_children(const Expr& expr, Exprs children);

/// `expr` with each child replaced by `change(child)`. It is `expr` itself where none changes.
template <typename Change>
ExprPtr with_changed_children(const ExprPtr& expr, Change change) {
  Exprs children;
  for (size_t i = 0; i < expr->children.size(); ++i) {
    ExprPtr child = change(expr->children[i]);
    if (child == expr->children[i]) continue;
    if (children.empty()) children = expr->children;
    children[i] = std::move(child);
  }
  return children.empty() ? expr : with_children(*expr, std::move(children));
}

/// `a comparison b` is `b mirrored(comparison) a`, and `NOT (a negated(comparison) b)`.
Comparison mirrored(Comparison comparison);
Comparison negated(Comparison comparison);
std::string_view symbol_of(Comparison comparison);

/// Whether the comparison treats NULL as an ordinary value, so that its result is never NULL.
inline bool compares_nulls(Comparison comparison) {
  return comparison == Comparison::Distinct || comparison == Comparison::NotDistinct;
}

inline bool is_null_constant(const Expr& expr) {
  return expr.kind == ExprKind::Constant && expr.value.is_null();
}

}  // namespace coppice::expression

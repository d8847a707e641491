#pragma once

#include "expression/tree/expr.h"

namespace coppice::planner {

/// If `expr` is a numeric cast that changes no value, apart from rounding to DOUBLE, returns its input. Otherwise
/// returns null.
expression::ExprPtr widened_input(const expression::Expr& expr);

/// Returns whether two expressions are equal, ignoring such casts and the order and grouping of exact sums and
/// products.
bool same_operands(const expression::ExprPtr& a, const expression::ExprPtr& b);

}  // namespace coppice::planner

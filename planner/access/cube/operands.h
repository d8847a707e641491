#pragma once

#include "expression/tree/expr.h"

namespace coppice::planner {

/// The input of a cast between numbers that changes no value, apart from rounding to DOUBLE. Otherwise null.
expression::ExprPtr widened_input(const expression::Expr& expr);

/// Whether two expressions are the same but for such casts and the order and bracketing of exact sums and products.
bool same_operands(const expression::ExprPtr& a, const expression::ExprPtr& b);

}  // namespace coppice::planner

#pragma once

#include <functional>

#include "expression/tree/expr.h"

namespace coppice::expression {

/// Folds constants, and puts the operands of commutative operators in a canonical order, so that equivalent expressions
/// usually become equal trees. A constant subexpression that fails is left in place, because no row may reach it. A
/// malformed literal throws here.
ExprPtr simplify(const ExprPtr& expr);

/// Splits `condition` into simplified conjuncts. They do not tell FALSE from NULL, so they are only valid as filters.
///
/// Each is a tree of And and Or whose leaves are InSet wherever something is compared with constants (=, <, BETWEEN,
/// IN, IS NULL, a LIKE prefix, a bare boolean), and any other expression elsewhere. NOT is pushed into the leaves. Sets
/// on one expression are merged. A widening cast is moved onto the constants exactly: `integer_column < 2.5` is the
/// integers below 3. Terms common to all branches of an OR are pulled out. Those that can fail come last, in the order
/// written. A condition that is always true gives none; one that never is gives the constant FALSE alone.
Exprs normalize_filter(const ExprPtr& condition);

/// Whether `condition` is never true when every column that `is_null` selects is NULL. It returns false if unsure.
bool rejects_nulls(const ExprPtr& condition, const std::function<bool(ColumnKey)>& is_null);

}  // namespace coppice::expression

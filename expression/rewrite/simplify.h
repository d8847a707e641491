#pragma once

#include <functional>

#include "expression/tree/expr.h"

namespace coppice::expression {

/// Folds constants and puts the operands of commutative operators in one order, so that expressions which mean the same
/// mostly are the same. A constant part that fails stays, unless it is a malformed literal, which throws here.
ExprPtr simplify(const ExprPtr& expr);

/// The conditions that must all be true for `condition` to be true, simplified. They no longer tell FALSE from NULL, so
/// they serve only as filters.
///
/// Each is a tree of And and Or whose leaves are InSet wherever something is compared with constants (=, <, BETWEEN,
/// IN, IS NULL, a LIKE prefix, a bare boolean), and any other expression elsewhere. NOT is pushed into the leaves. Sets
/// on one expression are merged. A widening cast is moved onto the constants exactly: `integer_column < 2.5` is the
/// integers below 3. Terms common to all branches of an OR are pulled out. Those that can fail come last, in the order
/// written. A condition that is always true gives none; one that never is gives the constant FALSE alone.
Exprs normalize_filter(const ExprPtr& condition);

/// Whether `condition` cannot be true when all the columns that `is_null` picks are NULL. It may say false when unsure.
bool rejects_nulls(const ExprPtr& condition, const std::function<bool(ColumnKey)>& is_null);

}  // namespace coppice::expression

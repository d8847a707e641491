#pragma once

#include "expression/tree/expr.h"

// Combines terms in the normal form of normalize_filter() into a term in that form. FALSE and NULL are not told apart.
namespace coppice::expression {

ExprPtr constant_term(bool value);

/// Returns an InSet, or a constant if the set is empty or has every value.
ExprPtr set_term(const ExprPtr& tested, ValueSet set);

ExprPtr all_terms(const Exprs& terms);
ExprPtr any_term(const Exprs& terms);

}  // namespace coppice::expression

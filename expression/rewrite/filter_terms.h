#pragma once

#include "expression/tree/expr.h"

// Combines terms that are in the form of normalize_filter into another such term. Only being true matters of a term.
namespace coppice::expression {

ExprPtr constant_term(bool value);

/// An InSet, or a constant where the set has nothing or everything.
ExprPtr set_term(const ExprPtr& tested, ValueSet set);

ExprPtr all_terms(const Exprs& terms);
ExprPtr any_term(const Exprs& terms);

}  // namespace coppice::expression

#pragma once

#include "expression/tree/expr.h"

// Conversions between types. cast_vector is declared in expression/evaluation/evaluator.h.
namespace coppice::expression {

/// Whether CAST has a meaning for these types.
bool is_castable(Type from, Type to);

/// Whether the cast leaves every physical value as it is, and so needs no work.
bool is_relabelling(Type from, Type to);

bool cast_can_fail(const Expr& input, Type to);

/// As cast_vector, and much cheaper than making a vector of one value.
Value cast_value(const Value& value, Type type);

}  // namespace coppice::expression

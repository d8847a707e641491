#pragma once

#include "expression/tree/expr.h"

// Conversions between types. cast_vector() is declared in expression/evaluation/evaluator.h.
namespace coppice::expression {

/// Whether SQL allows a CAST between these types.
bool is_castable(Type from, Type to);

/// Whether the cast leaves every physical value unchanged, so that it costs nothing.
bool is_relabelling(Type from, Type to);

bool cast_can_fail(const Expr& input, Type to);

/// Casts one value. For common types this is much cheaper than cast_vector().
Value cast_value(const Value& value, Type type);

}  // namespace coppice::expression

#pragma once

#include "common/types/bytes.h"
#include "expression/tree/expr.h"

// Serializes the expressions of an index or a cube. Columns are stored by key, and functions by name.
namespace coppice::expression {

void write_expr(ByteWriter& out, const Expr& expr);
ExprPtr read_expr(ByteReader& in);

}  // namespace coppice::expression

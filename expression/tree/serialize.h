#pragma once

#include "common/types/bytes.h"
#include "expression/tree/expr.h"

// The stored form of the expressions in an index or a cube. Columns go by key and functions by name.
namespace coppice::expression {

void write_expr(ByteWriter& out, const Expr& expr);
ExprPtr read_expr(ByteReader& in);

}  // namespace coppice::expression

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "common/vectors/batch.h"
#include "expression/tree/expr.h"

namespace coppice::expression {

/// Computes an expression over batches. It is cheap to make, immutable, and may be used by many threads at once.
class Evaluator {
 public:
  /// `layout` gives the key of each column of the batches to come.
  Evaluator(const ExprPtr& expr, std::span<const ColumnKey> layout);

  /// A value for each row. Throws a class 22 error on overflow, division by zero or a bad cast.
  Vector evaluate(const Batch& batch) const;

  /// Writes the rows where the expression is true, ascending, and returns how many. `out` has room for every row. A
  /// term of an AND or an OR that can fail sees only the rows that the terms before it left open.
  size_t select(const Batch& batch, uint32_t* out) const;

  class Step;

 private:
  std::shared_ptr<const Step> root_;
  Type type_;
};

/// The value of an expression that has no column.
Value evaluate_constant(const ExprPtr& expr);

/// As an explicit CAST of each value.
Vector cast_vector(const Vector& input, Type type);

}  // namespace coppice::expression

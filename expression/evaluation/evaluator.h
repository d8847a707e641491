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

  /// Returns a value for each row. Throws a data exception on overflow, division by zero or a failed cast.
  Vector evaluate(const Batch& batch) const;

  /// Writes the numbers of the rows for which the expression is true, in order, and returns how many there are. `out`
  /// must have room for every row. In an AND or an OR, a term that can fail is evaluated only on the rows that the
  /// terms before it left undecided.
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

#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "common/vectors/batch.h"
#include "expression/evaluation/evaluator.h"

namespace coppice::exec {

/// The key of each column of a batch.
using Layout = std::span<const expression::ColumnKey>;

/// Computes a list of expressions over batches. Many threads may apply it at once.
class Projection {
 public:
  Projection() = default;
  Projection(const expression::Exprs& exprs, Layout layout);

  /// Appends a column, and returns its position.
  size_t add(const expression::ExprPtr& expr, Layout layout);

  /// As `add`, unless a column has that value already.
  size_t find_or_add(const expression::ExprPtr& expr, Layout layout);

  size_t size() const { return columns_.size(); }
  std::vector<Type> types() const;

  Batch apply(const Batch& batch) const;

 private:
  struct Column {
    expression::ExprPtr expr;
    size_t input_position = 0;  ///< serves where there is no evaluator
    std::optional<expression::Evaluator> evaluator;
  };

  std::vector<Column> columns_;
};

std::vector<expression::ColumnKey> keys_of(const expression::Exprs& columns);
std::vector<Type> types_of(const expression::Exprs& exprs);

/// The columns of `batch` at `positions`, sharing their memory.
Batch pick_columns(const Batch& batch, std::span<const size_t> positions);

}  // namespace coppice::exec

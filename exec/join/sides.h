#pragma once

#include <optional>
#include <vector>

#include "expression/tree/expr.h"

namespace coppice::exec {

/// The key of each column of a join's two inputs.
struct Sides {
  std::vector<expression::ColumnKey> left;
  std::vector<expression::ColumnKey> right;
};

/// A condition whose `left` operand reads no right column, and whose `right` operand reads only those.
struct SideComparison {
  expression::ExprPtr left;
  expression::ExprPtr right;
  expression::Comparison comparison = expression::Comparison::Equal;
};

/// `condition` in that form, where it has one.
std::optional<SideComparison> compare_sides(const expression::ExprPtr& condition, const Sides& sides);

/// Whether all the columns of `expr` are among `keys`.
bool reads_only(const expression::ExprPtr& expr, const std::vector<expression::ColumnKey>& keys);

/// `conditions` with each AND taken apart.
expression::Exprs and_terms(const expression::Exprs& conditions);

}  // namespace coppice::exec

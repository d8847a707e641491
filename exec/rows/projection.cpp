#include "exec/rows/projection.h"

#include <algorithm>

namespace coppice::exec {

Projection::Projection(const expression::Exprs& exprs, Layout layout) {
  columns_.reserve(exprs.size());
  for (const expression::ExprPtr& expr : exprs) add(expr, layout);
}

size_t Projection::add(const expression::ExprPtr& expr, Layout layout) {
  Column& column = columns_.emplace_back(Column{expr, layout.size()});
  if (expr->kind == expression::ExprKind::Column) {
    column.input_position = std::ranges::find(layout, expr->column) - layout.begin();
  }
  if (column.input_position == layout.size()) column.evaluator.emplace(expr, layout);
  return columns_.size() - 1;
}

size_t Projection::find_or_add(const expression::ExprPtr& expr, Layout layout) {
  for (size_t position = 0; position < columns_.size(); ++position) {
    if (expression::same_expr(*columns_[position].expr, *expr) && !expression::is_volatile(*expr)) return position;
  }
  return add(expr, layout);
}

std::vector<Type> Projection::types() const {
  std::vector<Type> types;
  types.reserve(columns_.size());
  for (const Column& column : columns_) types.push_back(column.expr->type);
  return types;
}

Batch Projection::apply(const Batch& batch) const {
  Batch result{{}, batch.rows};
  result.columns.reserve(columns_.size());
  for (const Column& column : columns_) {
    result.columns.push_back(column.evaluator ? column.evaluator->evaluate(batch)
                                              : batch.columns[column.input_position]);
  }
  return result;
}

std::vector<expression::ColumnKey> keys_of(const expression::Exprs& columns) {
  std::vector<expression::ColumnKey> keys;
  keys.reserve(columns.size());
  for (const expression::ExprPtr& column : columns) keys.push_back(column->column);
  return keys;
}

std::vector<Type> types_of(const expression::Exprs& exprs) {
  std::vector<Type> types;
  types.reserve(exprs.size());
  for (const expression::ExprPtr& expr : exprs) types.push_back(expr->type);
  return types;
}

Batch pick_columns(const Batch& batch, std::span<const size_t> positions) {
  Batch result{{}, batch.rows};
  result.columns.reserve(positions.size());
  for (const size_t position : positions) result.columns.push_back(batch.columns[position]);
  return result;
}

}  // namespace coppice::exec

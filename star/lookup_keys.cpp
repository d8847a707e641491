#include "star/lookup_keys.h"

#include "expression/rewrite/simplify.h"
#include "star/star.h"

namespace coppice::star {
namespace {

/// Strips an integer cast that does not change the physical value.
ExprPtr without_widening(const ExprPtr& expr) {
  const bool widens =
      expr->kind == expression::ExprKind::Cast && storage::can_look_up(expr->type, expr->children[0]->type);
  return widens && !can_fail(*expr) ? expr->children[0] : expr;
}

}  // namespace

std::optional<storage::Lookup::Key> as_lookup_key(const ExprPtr& probe, expression::Comparison comparison,
                                                  const ExprPtr& key) {
  const bool null_safe = comparison == expression::Comparison::NotDistinct;
  if (!null_safe && comparison != expression::Comparison::Equal) return std::nullopt;
  const ExprPtr column = without_widening(key);
  if (column->kind != expression::ExprKind::Column || storage::is_looked_up(column->column)) return std::nullopt;
  ExprPtr value = without_widening(probe->children.empty() ? probe : simplify(probe));
  if (!storage::can_look_up(value->type, column->type) || !can_evaluate_speculatively(*value) ||
      columns_of(Exprs{value}).empty())
    return std::nullopt;
  return storage::Lookup::Key{std::move(value), storage::StarColumn::of(column->column).column, null_safe};
}

}  // namespace coppice::star

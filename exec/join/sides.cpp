#include "exec/join/sides.h"

#include <algorithm>

namespace coppice::exec {
namespace {

using expression::Comparison;
using expression::ExprPtr;

Comparison mirror_of(Comparison comparison) {
  switch (comparison) {
    case Comparison::Less:
      return Comparison::Greater;
    case Comparison::LessOrEqual:
      return Comparison::GreaterOrEqual;
    case Comparison::Greater:
      return Comparison::Less;
    case Comparison::GreaterOrEqual:
      return Comparison::LessOrEqual;
    default:
      return comparison;
  }
}

}  // namespace

std::optional<SideComparison> compare_sides(const ExprPtr& condition, const Sides& sides) {
  if (condition->kind != expression::ExprKind::Compare || expression::is_volatile(*condition)) return std::nullopt;
  const auto are_apart = [&](const ExprPtr& left, const ExprPtr& right) {
    return reads_only(left, sides.left) && reads_only(right, sides.right) && !reads_only(right, sides.left);
  };
  const ExprPtr& first = condition->children[0];
  const ExprPtr& second = condition->children[1];
  if (are_apart(first, second)) return SideComparison{first, second, condition->comparison};
  if (are_apart(second, first)) return SideComparison{second, first, mirror_of(condition->comparison)};
  return std::nullopt;
}

bool reads_only(const ExprPtr& expr, const std::vector<expression::ColumnKey>& keys) {
  bool all_found = true;
  expression::for_each_column(
      expr, [&](const ExprPtr& column) { all_found &= std::ranges::find(keys, column->column) != keys.end(); });
  return all_found;
}

expression::Exprs and_terms(const expression::Exprs& conditions) {
  expression::Exprs terms;
  for (const ExprPtr& condition : conditions) {
    if (condition->kind != expression::ExprKind::And) {
      terms.push_back(condition);
    } else {
      for (ExprPtr& term : and_terms(condition->children)) terms.push_back(std::move(term));
    }
  }
  return terms;
}

}  // namespace coppice::exec

#include "planner/join_method.h"

#include <algorithm>

#include "expression/tree/build.h"
#include "expression/tree/node.h"

namespace coppice::planner {
namespace {

using expression::Comparison;

bool reads_only(const ExprPtr& expr, const std::vector<ColumnKey>& side) {
  bool all_found = true;
  for_each_column(expr,
                  [&](const ExprPtr& column) { all_found &= std::ranges::find(side, column->column) != side.end(); });
  return all_found;
}

std::optional<SideComparison> compare_sides(const ExprPtr& condition, const JoinSides& sides) {
  if (condition->kind != expression::ExprKind::Compare || is_volatile(*condition)) return std::nullopt;
  const auto are_apart = [&](const ExprPtr& left, const ExprPtr& right) {
    return reads_only(left, sides.left) && reads_only(right, sides.right) && !reads_only(right, sides.left);
  };
  const ExprPtr& first = condition->children[0];
  const ExprPtr& second = condition->children[1];
  if (are_apart(first, second)) return SideComparison{first, second, condition->comparison};
  if (are_apart(second, first)) return SideComparison{second, first, mirrored(condition->comparison)};
  return std::nullopt;
}

/// `conditions` with each AND taken apart.
Exprs and_terms(const Exprs& conditions) {
  Exprs terms;
  for (const ExprPtr& condition : conditions) {
    if (condition->kind != expression::ExprKind::And) {
      terms.push_back(condition);
    } else {
      for (ExprPtr& term : and_terms(condition->children)) terms.push_back(std::move(term));
    }
  }
  return terms;
}

/// Keeps a key that can fail away from the rows that the `others` on its own side rule out.
ExprPtr guarded_key(const ExprPtr& key, Exprs others, const std::vector<ColumnKey>& side) {
  if (!can_fail(*key)) return key;
  std::erase_if(others, [&](const ExprPtr& other) { return !reads_only(other, side) || is_volatile(*other); });
  return others.empty() ? key : expression::make_case({make_and(std::move(others)), key}, nullptr);
}

/// Moves the conditions that `is_key` picks from the method's residual to its keys.
template <typename Test>
void take_keys(JoinMethod& method, const JoinSides& sides, const Test& is_key) {
  std::erase_if(method.residual, [&](const ExprPtr& condition) {
    const auto apart = compare_sides(condition, sides);
    if (!apart || !is_key(*apart, *condition)) return false;
    method.keys.push_back(*apart);
    return true;
  });
}

bool is_bound(const SideComparison& apart, const expression::Expr& condition) {
  return apart.comparison >= Comparison::Less && apart.comparison <= Comparison::GreaterOrEqual && !can_fail(condition);
}

JoinMethod choose_method(Exprs conditions, const ExprPtr& further, const JoinSides& sides) {
  if (further) conditions.push_back(further);
  const Exprs terms = and_terms(conditions);
  JoinMethod hash{JoinMethod::Kind::Hash, {}, terms};
  take_keys(hash, sides, [](const SideComparison& apart, const expression::Expr& /*condition*/) {
    return apart.comparison == Comparison::Equal || apart.comparison == Comparison::NotDistinct;
  });
  for (SideComparison& key : hash.keys) {
    key = {guarded_key(key.left, hash.residual, sides.left), guarded_key(key.right, hash.residual, sides.right),
           key.comparison};
  }
  if (!hash.has_exact_hash()) hash.residual = terms;
  if (!hash.keys.empty()) return hash;

  JoinMethod bounds{JoinMethod::Kind::NestedLoop, {}, terms};
  take_keys(bounds, sides, is_bound);
  if (bounds.keys.empty()) return bounds;
  const auto bounds_on_same = [&](const SideComparison& bound) {
    return std::ranges::count_if(bounds.keys,
                                 [&](const SideComparison& other) { return same_expr(*other.right, *bound.right); });
  };
  const ExprPtr sorted_by = std::ranges::max_element(bounds.keys, {}, bounds_on_same)->right;
  JoinMethod range{JoinMethod::Kind::Range, {}, terms};
  take_keys(range, sides, [&](const SideComparison& apart, const expression::Expr& condition) {
    return is_bound(apart, condition) && same_expr(*apart.right, *sorted_by);
  });
  return range;
}

/// A comparison is NULL only if an operand is, so most rows need no second search.
void plan_unknown_marks(PhysicalJoinNode& join, const JoinSides& sides) {
  join.unknown = choose_method(join.conditions, make_is_null(join.test), sides);
  join.left_may_be_unknown = expression::make_constant(Value::boolean(true));
  Exprs left_nulls;
  Exprs right_nulls;
  for (const ExprPtr& term : and_terms({join.test})) {
    const auto apart = compare_sides(term, sides);
    if (!apart || (!join.conditions.empty() && can_fail(*term))) return;
    left_nulls.push_back(make_is_null(apart->left));
    right_nulls.push_back(make_is_null(apart->right));
  }
  join.left_may_be_unknown = make_or(std::move(left_nulls));
  join.right_may_be_unknown = make_or(std::move(right_nulls));
}

}  // namespace

PhysicalJoinNode plan_join(JoinNode join, const JoinSides& sides) {
  PhysicalJoinNode physical{std::move(join)};
  physical.method = choose_method(physical.conditions, physical.test, sides);
  if (physical.test) plan_unknown_marks(physical, sides);
  return physical;
}

}  // namespace coppice::planner

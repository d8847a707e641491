#include "expression/rewrite/simplify.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "common/types/numeric.h"
#include "expression/evaluation/cast.h"
#include "expression/evaluation/evaluator.h"
#include "expression/functions/calls.h"
#include "expression/functions/function.h"
#include "expression/tree/build.h"
#include "expression/tree/node.h"
#include "expression/tree/numbers.h"

namespace coppice::expression {
namespace {

bool is_constant(const ExprPtr& expr) {
  return expr->kind == ExprKind::Constant;
}

bool has_null_operand(const Expr& expr) {
  return std::ranges::any_of(expr.children, [](const ExprPtr& child) { return is_null_constant(*child); });
}

/// Whether a NULL in any child makes `expr` NULL.
bool is_strict(const Expr& expr) {
  if (expr.kind == ExprKind::Call) return expr.function->strict;
  if (expr.kind == ExprKind::Compare) return !compares_nulls(expr.comparison);
  return expr.kind == ExprKind::Cast || expr.kind == ExprKind::Not;
}

/// The order of the operands of a commutative operator: compound ones, then columns, then constants.
bool comes_before(const Expr& a, const Expr& b) {
  const auto rank = [](const Expr& expr) {
    if (expr.kind == ExprKind::Constant || expr.kind == ExprKind::Parameter) return 2;
    return expr.kind == ExprKind::Column ? 1 : 0;
  };
  if (rank(a) != rank(b)) return rank(a) < rank(b);
  return a.kind == ExprKind::Column ? a.column < b.column : hash_expr(a) < hash_expr(b);
}

/// Comparing with a quoted number or a quotient widens a decimal to a Numeric. If the constant has no more digits than
/// the decimal, this returns the much cheaper comparison in the decimal's own type. Otherwise it returns null.
ExprPtr narrowed_comparison(const Expr& comparison) {
  const Expr& left = *comparison.children[0];
  const Value* constant = constant_of(*comparison.children[1]);
  if (!constant || left.kind != ExprKind::Cast || left.type.id != TypeId::Numeric || !is_exact(left.children[0]->type))
    return nullptr;
  const Type type = left.children[0]->type;
  const Numeric number = Numeric::decode(constant->as<std::string_view>());
  const auto unscaled = number.scale() <= type.scale ? number.unscaled(type.scale) : std::nullopt;
  if (!unscaled || !range_of(type).contains(*unscaled)) return nullptr;
  return with_children(comparison, {left.children[0], make_constant(Value::of(type, *unscaled))});
}

ExprPtr simplify_compare(const ExprPtr& expr) {
  const ExprPtr& left = expr->children[0];
  const ExprPtr& right = expr->children[1];
  if (ExprPtr narrowed = narrowed_comparison(*expr)) return narrowed;
  const bool symmetric = mirrored(expr->comparison) == expr->comparison;
  if (!(symmetric ? comes_before(*right, *left) : is_constant(left))) return expr;
  Expr turned = *expr;
  turned.comparison = mirrored(expr->comparison);
  turned.children = {right, left};
  return std::make_shared<const Expr>(std::move(turned));
}

/// A unit has several spellings, and calls are matched by their trees.
ExprPtr with_main_unit_name(const ExprPtr& call, TimeUnit unit) {
  if (call->children[0]->value.as<std::string_view>() == name_of(unit)) return call;
  return with_children(*call, {make_constant(Value::text(name_of(unit))), call->children[1]});
}

ExprPtr simplify_call(const ExprPtr& expr) {
  if (const auto truncation = as_date_trunc(*expr)) return with_main_unit_name(expr, truncation->unit);
  if (const auto part = as_date_part(*expr)) return with_main_unit_name(expr, part->unit);
  const bool commutes = expr->type.is_numeric() && (expr->function->name == "+" || expr->function->name == "*");
  if (!commutes || !comes_before(*expr->children[1], *expr->children[0])) return expr;
  return with_children(*expr, {expr->children[1], expr->children[0]});
}

/// The terms stay in their order, since one may guard the next.
ExprPtr simplify_connective(const ExprPtr& expr) {
  const auto needs_work = [&](const ExprPtr& term) { return constant_of(*term) || term->kind == expr->kind; };
  if (std::ranges::none_of(expr->children, needs_work)) return expr;
  const bool deciding = expr->kind == ExprKind::Or;
  Exprs terms;
  for (const ExprPtr& term : expr->children) {
    const Value* value = constant_of(*term);
    if (value && value->is_true() == deciding) return term;
    if (!value) terms.push_back(term);
  }
  return deciding ? make_or(std::move(terms)) : make_and(std::move(terms));
}

ExprPtr with_remaining_children(const ExprPtr& expr, Exprs children) {
  if (children.size() == 1) return children[0];
  return children.size() == expr->children.size() ? expr : with_children(*expr, std::move(children));
}

ExprPtr simplify_case(const ExprPtr& expr) {
  Exprs kept;
  ExprPtr otherwise = expr->children.back();
  for (size_t i = 0; i + 1 < expr->children.size(); i += 2) {
    const ExprPtr& condition = expr->children[i];
    if (!is_constant(condition)) {
      kept.insert(kept.end(), {condition, expr->children[i + 1]});
    } else if (condition->value.is_true()) {
      otherwise = expr->children[i + 1];
      break;
    }
  }
  kept.push_back(std::move(otherwise));
  return with_remaining_children(expr, std::move(kept));
}

ExprPtr simplify_coalesce(const ExprPtr& expr) {
  Exprs kept;
  for (const ExprPtr& child : expr->children) {
    if (!is_null_constant(*child)) kept.push_back(child);
    if (constant_of(*child)) break;
  }
  return with_remaining_children(expr, std::move(kept));
}

ExprPtr fold(const ExprPtr& expr) {
  try {
    return make_constant(evaluate_constant(expr));
  } catch (const Error&) {
    // No row may ever reach it.
    return expr;
  }
}

/// `expr`, whose children are simple already.
ExprPtr simplify_node(const ExprPtr& expr) {
  if (is_strict(*expr) && has_null_operand(*expr)) return make_constant(Value::null(expr->type));
  if (std::ranges::all_of(expr->children, is_constant) && !is_volatile(*expr)) return fold(expr);
  switch (expr->kind) {
    case ExprKind::Compare:
      return simplify_compare(expr);
    case ExprKind::Call:
      return simplify_call(expr);
    case ExprKind::And:
    case ExprKind::Or:
      return simplify_connective(expr);
    case ExprKind::Not:
      return expr->children[0]->kind == ExprKind::Not ? expr->children[0]->children[0] : expr;
    case ExprKind::Case:
      return simplify_case(expr);
    case ExprKind::Coalesce:
      return simplify_coalesce(expr);
    default:
      return expr;
  }
}

using ColumnTest = std::function<bool(ColumnKey)>;

bool is_surely_null(const Expr& expr, const ColumnTest& is_null) {
  const auto child_is_null = [&](const ExprPtr& child) { return is_surely_null(*child, is_null); };
  switch (expr.kind) {
    case ExprKind::Constant:
      return expr.value.is_null();
    case ExprKind::Column:
      return is_null(expr.column);
    case ExprKind::InList:
      return child_is_null(expr.children[0]);
    case ExprKind::And:
    case ExprKind::Or:
    case ExprKind::Coalesce:
      return std::ranges::all_of(expr.children, child_is_null);
    default:
      return is_strict(expr) && std::ranges::any_of(expr.children, child_is_null);
  }
}

bool cannot_be(bool outcome, const Expr& expr, const ColumnTest& is_null) {
  const auto child_cannot = [&](const ExprPtr& child) { return cannot_be(outcome, *child, is_null); };
  switch (expr.kind) {
    case ExprKind::Constant:
      return expr.value.is_null() || expr.value.is_true() != outcome;
    case ExprKind::Not:
      return cannot_be(!outcome, *expr.children[0], is_null);
    case ExprKind::And:
    case ExprKind::Or:
      return outcome == (expr.kind == ExprKind::And) ? std::ranges::any_of(expr.children, child_cannot)
                                                     : std::ranges::all_of(expr.children, child_cannot);
    case ExprKind::IsNull:
      return !outcome && is_surely_null(*expr.children[0], is_null);
    case ExprKind::InSet:
      return expr.set->has_null() != outcome && is_surely_null(*expr.children[0], is_null);
    default:
      return is_surely_null(expr, is_null);
  }
}

}  // namespace

ExprPtr simplify(const ExprPtr& expr) {
  if (expr->children.empty() && expr->kind != ExprKind::Call) return expr;
  if (expr->kind == ExprKind::Cast && is_constant(expr->children[0]) && expr->children[0]->type.id == TypeId::Varchar) {
    return make_constant(cast_value(expr->children[0]->value, expr->type));
  }
  return simplify_node(with_changed_children(expr, simplify));
}

bool rejects_nulls(const ExprPtr& condition, const std::function<bool(ColumnKey)>& is_null) {
  return cannot_be(true, *condition, is_null);
}

}  // namespace coppice::expression

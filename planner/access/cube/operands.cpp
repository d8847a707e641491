#include "planner/access/cube/operands.h"

#include <algorithm>

#include "expression/evaluation/cast.h"
#include "expression/functions/calls.h"

namespace coppice::planner {
namespace {

using expression::ExprPtr;

struct Operand {
  ExprPtr expr;
  bool negated = false;
};

enum class Chain : uint8_t { None, Sum, Product };

Chain chain_of(const expression::Expr& expr) {
  // Doubles are rounded at each step, so their order and bracketing matter.
  const auto is_number = [](const ExprPtr& child) { return child->type.is_numeric(); };
  if (expr.type == TypeId::Double || !std::ranges::all_of(expr.children, is_number)) return Chain::None;
  const std::string_view name = expression::function_name(expr);
  if (name == "+" || name == "-") return Chain::Sum;
  return name == "*" ? Chain::Product : Chain::None;
}

ExprPtr unwidened(ExprPtr expr) {
  while (ExprPtr input = widened_input(*expr)) expr = std::move(input);
  return expr;
}

void list_operands(const ExprPtr& widened, Chain chain, bool negated, std::vector<Operand>& operands) {
  const ExprPtr expr = unwidened(widened);
  if (chain_of(*expr) != chain) return operands.push_back({expr, negated});
  for (const ExprPtr& child : expr->children) {
    const bool subtracted = &child == &expr->children.back() && expression::function_name(*expr) == "-";
    list_operands(child, chain, negated != subtracted, operands);
  }
}

}  // namespace

ExprPtr widened_input(const expression::Expr& expr) {
  if (expr.kind != expression::ExprKind::Cast) return nullptr;
  const ExprPtr& input = expr.children[0];
  if (!expr.type.is_numeric() || !input->type.is_numeric() || input->type.id == TypeId::Double) return nullptr;
  const bool keeps_values = expr.type.scale >= input->type.scale && !expression::cast_can_fail(*input, expr.type);
  return keeps_values || expr.type.id == TypeId::Double ? input : nullptr;
}

bool same_operands(const ExprPtr& a, const ExprPtr& b) {
  const ExprPtr left = unwidened(a);
  const ExprPtr right = unwidened(b);
  if (same_expr(*left, *right)) return true;
  const Chain chain = chain_of(*left);
  if (chain == Chain::None || chain != chain_of(*right)) return false;
  std::vector<Operand> wanted;
  std::vector<Operand> offered;
  list_operands(left, chain, false, wanted);
  list_operands(right, chain, false, offered);
  for (const Operand& operand : wanted) {
    const auto partner = std::ranges::find_if(offered, [&](const Operand& other) {
      return other.negated == operand.negated && same_operands(operand.expr, other.expr);
    });
    if (partner == offered.end()) return false;
    offered.erase(partner);
  }
  return offered.empty();
}

}  // namespace coppice::planner

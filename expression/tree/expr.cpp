#include "expression/tree/expr.h"

#include <algorithm>
#include <array>
#include <unordered_set>

#include "common/types/hash.h"
#include "expression/evaluation/cast.h"
#include "expression/functions/function.h"
#include "expression/tree/node.h"

namespace coppice::expression {
namespace {

/// Unlike SQL's equality, this tells -0.0 from 0.0.
bool same_constant(const Value& a, const Value& b) {
  return a == b && (a.type().id != TypeId::Double || a.as<int64_t>() == b.as<int64_t>());
}

bool same_node(const Expr& a, const Expr& b) {
  if (a.kind != b.kind || a.type != b.type) return false;
  switch (a.kind) {
    case ExprKind::Constant:
      return same_constant(a.value, b.value);
    case ExprKind::Parameter:
      return a.slot == b.slot;
    case ExprKind::Column:
      return a.column == b.column;
    case ExprKind::Compare:
      return a.comparison == b.comparison;
    case ExprKind::InSet:
      return a.set == b.set || *a.set == *b.set;
    default:
      return a.function == b.function;
  }
}

/// A long set is told apart well enough by its size and its ends.
uint64_t hash_set(const ValueSet& set) {
  uint64_t hash = set.ranges().size() * 2 + set.has_null();
  if (set.ranges().empty()) return hash;
  for (const auto* bound : {&set.ranges().front().low, &set.ranges().back().high}) {
    hash = combine_hashes(hash, *bound ? (*bound)->hash() : null_hash);
  }
  return hash;
}

uint64_t hash_node(const Expr& expr) {
  switch (expr.kind) {
    case ExprKind::Constant:
      return expr.value.hash();
    case ExprKind::Parameter:
      return expr.slot;
    case ExprKind::Column:
      return expr.column;
    case ExprKind::Compare:
      return static_cast<uint64_t>(expr.comparison);
    case ExprKind::InSet:
      return hash_set(*expr.set);
    case ExprKind::Call:
      return hash_of(expr.function->name);
    default:
      return static_cast<uint64_t>(expr.type.id);
  }
}

struct ComparisonFacts {
  std::string_view symbol;
  Comparison mirrored;
  Comparison negated;
};

const ComparisonFacts& facts_of(Comparison comparison) {
  using enum Comparison;
  static constexpr auto facts = std::to_array<ComparisonFacts>({
      {"=", Equal, NotEqual},
      {"<>", NotEqual, Equal},
      {"<", Greater, GreaterOrEqual},
      {"<=", GreaterOrEqual, Greater},
      {">", Less, LessOrEqual},
      {">=", LessOrEqual, Less},
      {"IS DISTINCT FROM", Distinct, NotDistinct},
      {"IS NOT DISTINCT FROM", NotDistinct, Distinct},
  });
  return facts.at(static_cast<size_t>(comparison));
}

}  // namespace

ExprPtr make_node(ExprKind kind, Type type, Exprs children) {
  auto node = std::make_shared<Expr>();
  node->kind = kind;
  node->type = type;
  node->children = std::move(children);
  return node;
}

ExprPtr with_children(const Expr& expr, Exprs children) {
  return std::make_shared<const Expr>(Expr{.kind = expr.kind,
                                           .type = expr.type,
                                           .comparison = expr.comparison,
                                           .function = expr.function,
                                           .children = std::move(children),
                                           .set = expr.set});
}

Comparison mirrored(Comparison comparison) {
  return facts_of(comparison).mirrored;
}

Comparison negated(Comparison comparison) {
  return facts_of(comparison).negated;
}

std::string_view symbol_of(Comparison comparison) {
  return facts_of(comparison).symbol;
}

bool same_expr(const Expr& a, const Expr& b) {
  const auto same_child = [](const ExprPtr& left, const ExprPtr& right) { return same_expr(*left, *right); };
  return &a == &b || (same_node(a, b) && std::ranges::equal(a.children, b.children, same_child));
}

uint64_t hash_expr(const Expr& expr) {
  uint64_t hash = hash_of(static_cast<int64_t>(hash_node(expr) * 16 + static_cast<uint64_t>(expr.kind)));
  for (const ExprPtr& child : expr.children) hash = combine_hashes(hash, hash_expr(*child));
  return hash;
}

void for_each_column(const ExprPtr& expr, const std::function<void(const ExprPtr&)>& visit) {
  if (expr->kind == ExprKind::Column) visit(expr);
  for (const ExprPtr& child : expr->children) for_each_column(child, visit);
}

Exprs columns_of(const Exprs& exprs) {
  constexpr size_t most_searched = 32;
  Exprs columns;
  std::unordered_set<ColumnKey> later_keys;
  const std::function<void(const ExprPtr&)> add = [&](const ExprPtr& column) {
    const auto searched = std::span(columns).first(std::min(columns.size(), most_searched));
    if (std::ranges::any_of(searched, [&](const ExprPtr& known) { return known->column == column->column; })) return;
    if (columns.size() < most_searched || later_keys.insert(column->column).second) columns.push_back(column);
  };
  for (const ExprPtr& expr : exprs) for_each_column(expr, add);
  return columns;
}

ExprPtr replace(const ExprPtr& expr, const std::function<ExprPtr(const ExprPtr&)>& replacement) {
  if (ExprPtr replaced = replacement(expr)) return replaced;
  return with_changed_children(expr, [&](const ExprPtr& child) { return replace(child, replacement); });
}

bool is_volatile(const Expr& expr) {
  if (expr.kind == ExprKind::Call && expr.function->is_volatile) return true;
  return std::ranges::any_of(expr.children, [](const ExprPtr& child) { return is_volatile(*child); });
}

bool can_fail(const Expr& expr) {
  if (expr.kind == ExprKind::Cast && cast_can_fail(*expr.children[0], expr.type)) return true;
  if (expr.kind == ExprKind::Call && expr.function->can_fail && expr.function->can_fail(expr)) return true;
  return std::ranges::any_of(expr.children, [](const ExprPtr& child) { return can_fail(*child); });
}

}  // namespace coppice::expression

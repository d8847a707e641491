#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "common/types/value.h"
#include "common/types/value_set.h"

namespace coppice::expression {

struct Expr;
struct Function;

/// Expressions are immutable and share their subtrees. They are made by expression/tree/build.h.
using ExprPtr = std::shared_ptr<const Expr>;
using Exprs = std::vector<ExprPtr>;

/// Names a column. In a plan it is a number that is unique in the statement; in a star, see storage/catalog/lookup.h.
using ColumnKey = uint64_t;

enum class ExprKind : uint8_t {
  Constant,   ///< `value`
  Parameter,  ///< the constant that fills `slot` on each run; none is left by the time a plan is optimised
  Column,     ///< `column`
  Cast,       ///< one child, to `type`
  Compare,    ///< two children of one type, by `comparison`
  And,        ///< two or more children
  Or,         ///< two or more children
  Not,        ///< one child
  IsNull,     ///< one child
  InList,     ///< the tested value, then the list, all of one type
  InSet,      ///< whether the one child is in `set`; never NULL
  Case,       ///< condition, result, condition, result ..., then the ELSE result; evaluates only the branch taken
  Coalesce,   ///< evaluates a child only where those before it are NULL
  Call,       ///< `function` of the children; arithmetic, LIKE and || are functions too
};

enum class Comparison : uint8_t { Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual, Distinct, NotDistinct };

struct Expr {
  ExprKind kind = ExprKind::Constant;
  Type type;
  Comparison comparison = Comparison::Equal;
  bool untyped = false;  ///< a text constant or parameter that takes its type from its context, as '2026-01-31' does
  uint32_t slot = 0;
  ColumnKey column = 0;
  const Function* function = nullptr;
  Exprs children;
  Value value;
  std::shared_ptr<const ValueSet> set;
  std::string name;  ///< of a column, for EXPLAIN and messages only
};

/// Whether the trees are structurally equal. The names of columns are ignored.
bool same_expr(const Expr& a, const Expr& b);
uint64_t hash_expr(const Expr& expr);

/// Calls `visit` with every Column node.
void for_each_column(const ExprPtr& expr, const std::function<void(const ExprPtr&)>& visit);

/// The distinct Column nodes, in the order of their first use.
Exprs columns_of(const Exprs& exprs);

/// Rewrites a tree from the top down. If `replacement` returns an expression, which must have the same type, it
/// replaces the subtree and is not visited. If it returns null, the children are visited. Unchanged subtrees are
/// shared.
ExprPtr replace(const ExprPtr& expr, const std::function<ExprPtr(const ExprPtr&)>& replacement);

/// Whether two evaluations on one row can differ, as with random().
bool is_volatile(const Expr& expr);

/// Whether evaluating it can throw, as a division or a narrowing cast can. Such an expression must not be evaluated on
/// rows that the other conditions of the query exclude.
bool can_fail(const Expr& expr);

/// Returns equivalent SQL, to be read in a session whose zone is UTC.
std::string to_sql(const Expr& expr);

}  // namespace coppice::expression

#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "planner/binder/query/relation.h"

namespace coppice::planner::binder {

/// The clause that an expression stands in, which decides what the expression may contain.
struct Clause {
  std::string_view name;

  /// Whether its literals may become parameters. They must stay constants in clauses whose expressions are matched
  /// against one another, as those of SELECT and GROUP BY are.
  bool open_literals = false;
  bool aggregates = false;
  bool windows = false;
  bool subqueries = true;
};

/// A subquery whose result is `column`. It is joined to the plan just below the first node that reads that column.
struct Subquery {
  ExprPtr column;
  PlanPtr plan;
  JoinKind kind = JoinKind::Single;
  ExprPtr test;            ///< as JoinNode::test
  bool is_shared = false;  ///< whether other clauses can refer to its column through an alias

  /// For a subquery in a branch of a CASE, the condition under which its result is used. It must not fail on other
  /// rows.
  ExprPtr guard;
};

struct Window {
  Exprs partition;
  std::vector<expression::SortKey> order;
  WindowCall call;
  Position position;
};

/// A call of grouping(), which `column` stands for until the grouping sets are known.
struct GroupingCall {
  ExprPtr column;
  Exprs arguments;
};

/// The name of a recursive WITH query, as its own query sees it.
struct WorkingTable {
  uint32_t id = 0;
  std::vector<Field> fields;  ///< empty where a reference to it is not allowed
  size_t uses = 0;
};

struct CommonTable {
  const ast::CommonTable* definition = nullptr;
  Relation unused;  ///< bound where it is defined; its first use takes the plan
  /// Set if the query is volatile. Its uses then share one run, which has this id.
  std::optional<uint64_t> shared_id;
  WorkingTable* working_table = nullptr;
};

/// The names that are visible in one query, and the aggregates, windows and subqueries that have been found in it so
/// far. A name that is not here is looked up in `outer`.
struct Scope {
  explicit Scope(Binder& statement_binder) : binder(statement_binder) {}
  Scope(Scope& outer_scope, NamedColumns scope_columns)
      : binder(outer_scope.binder), outer(&outer_scope), columns(std::move(scope_columns)) {}

  /// Looks up a column in this scope only. Returns null if there is none.
  const NamedColumn* find_own(const ast::Expr& name) const;

  /// Looks up a column here, then in the outer scopes, and then among the aliases. Throws if there is none.
  const NamedColumn& resolve(const ast::Expr& name) const;

  /// What `*` or `table.*` stands for.
  NamedColumns expand(const ast::Expr& star) const;

  /// Whether `expr` reads the result of one of this query's aggregates, or of one of its windows.
  bool has_aggregate(const ExprPtr& expr) const;
  bool has_window(const ExprPtr& expr) const;

  /// Throws if `expr` reads an aggregate or a window, and `place` does not allow that.
  void check_allowed(const ExprPtr& expr, const Clause& place) const;

  Binder& binder;
  Scope* outer = nullptr;
  NamedColumns columns;
  NamedColumns aliases;  ///< of the select list
  std::optional<CommonTable> common_table;
  std::span<const ast::NamedWindow> named_windows;
  Clause clause{"FROM"};
  const ast::Expr* cast_to_exact = nullptr;  ///< the operand of the enclosing cast, if that is to an exact number

  std::vector<Subquery> subqueries;
  std::vector<AggregateOutput> aggregates;
  std::vector<GroupingCall> groupings;
  std::vector<Window> windows;
};

[[noreturn]] void refuse_aggregate(const Clause& clause);
[[noreturn]] void refuse_window(const Clause& clause);

}  // namespace coppice::planner::binder

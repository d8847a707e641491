#pragma once

#include <functional>
#include <optional>
#include <span>
#include <unordered_set>
#include <vector>

#include "planner/binder/scope.h"

namespace coppice::planner::binder {

/// The GROUP BY of one query. The clauses above it are bound over the rows of FROM, and then rewritten here.
class Grouping {
 public:
  explicit Grouping(Scope& scope) : scope_(scope) {}

  /// Binds the clause. `bind_key` binds each of its expressions.
  void bind(std::span<const ast::GroupingElement> elements, const std::function<ExprPtr(const ast::Expr&)>& bind_key);

  /// Returns its position among the groups.
  size_t add_group(const ExprPtr& expr);

  bool has_only_columns() const;

  /// Takes the rows to group, once all the query's expressions are bound. It rewrites the scope's windows and
  /// subqueries.
  void set_input(PlanPtr input);

  /// `expr` over the groups and the aggregates. Throws where it reads any other column of the input.
  ExprPtr rewrite(const ExprPtr& expr);

  PlanPtr finish();

 private:
  using Sets = std::vector<std::vector<size_t>>;

  Sets sets_of(const ast::GroupingElement& element, const std::function<ExprPtr(const ast::Expr&)>& bind_key);
  std::optional<size_t> find_group(const expression::Expr& expr) const;
  ExprPtr replacement(const ExprPtr& expr);
  ExprPtr grouping_value(const GroupingCall& call) const;
  bool is_determined_by_key(ColumnKey column) const;

  Scope& scope_;
  AggregateNode node_;
  PlanPtr input_;
  std::unordered_set<ColumnKey> input_keys_;
};

}  // namespace coppice::planner::binder

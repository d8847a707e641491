#pragma once

#include <functional>
#include <optional>
#include <span>
#include <unordered_set>
#include <vector>

#include "planner/binder/scope.h"

namespace coppice::planner::binder {

/// The GROUP BY of one query. SELECT, HAVING and ORDER BY are first bound over the columns of FROM, and are then
/// rewritten by this class to read the groups and the aggregates.
class Grouping {
 public:
  explicit Grouping(Scope& scope) : scope_(scope) {}

  /// Binds the clause. `bind_key` binds each of its expressions.
  void bind(std::span<const ast::GroupingElement> elements, const std::function<ExprPtr(const ast::Expr&)>& bind_key);

  /// Returns its position among the groups.
  size_t add_group(const ExprPtr& expr);

  bool has_only_columns() const;

  /// Sets the plan whose rows are grouped. Call it after all of the query's expressions are bound. It also rewrites the
  /// scope's windows and subqueries.
  void set_input(PlanPtr input);

  /// Rewrites `expr` to read the groups and the aggregates. Throws `grouping_error` if it needs any other input column.
  ExprPtr rewrite(const ExprPtr& expr);

  PlanPtr finish();

 private:
  using Sets = std::vector<std::vector<size_t>>;

  Sets sets_of(const ast::GroupingElement& element, const std::function<ExprPtr(const ast::Expr&)>& bind_key);
  std::optional<size_t> find_group(const expression::Expr& expr) const;
  ExprPtr replacement(const ExprPtr& expr);
  ExprPtr value_of_group(size_t group);
  ExprPtr grouping_value(const GroupingCall& call) const;
  bool is_determined_by_key(ColumnKey column) const;

  Scope& scope_;
  AggregateNode node_;
  Exprs written_;  ///< the expression of each group, before make_comparison_key()
  PlanPtr input_;
  std::unordered_set<ColumnKey> input_keys_;
};

}  // namespace coppice::planner::binder

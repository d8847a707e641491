#pragma once

#include <optional>
#include <string>
#include <vector>

#include "planner/access/cube/columns.h"

// How SQL's aggregates are taken apart into the states of cells, and put together again.
namespace coppice::planner {

/// Whether a cube can store the state of such an aggregate.
bool can_roll_up(expression::AggregateKind kind);

/// Adds the states that a measure needs to a design that has its levels. Throws 42P17 where it cannot be rolled up.
void add_measure(cube::Design& design, const expression::AggregateCall& measure);

/// Whether no row of `fact` can make `expr` NULL.
bool is_never_null(const expression::Expr& expr, const storage::Table& fact);

/// A place where a query reads a measure that can fail, such as `a / b`.
struct MeasureUse {
  ExprPtr argument;  ///< of the stored states
  ExprPtr guard;     ///< over the star: the rows on which the query computes it; null for all
};

/// Turns aggregates over rows into aggregates over cells.
class MeasureRewriter {
 public:
  MeasureRewriter(const CubeColumns& columns, const storage::Table& fact, PlanningContext& planning)
      : columns_(columns), fact_(fact), planning_(planning) {}

  /// The value of `call` as an expression of partials(), or null where the cube cannot give it.
  ExprPtr rewrite(const expression::AggregateCall& call);

  /// The aggregates over cells that the calls so far need.
  std::vector<AggregateOutput>& partials() { return partials_; }

  std::vector<MeasureUse>& uses() { return uses_; }

  /// After rewrite gave null, and while explaining: what the cube lacks, such as "has no measure sum(tax)".
  const std::string& refusal() const { return refusal_; }

 private:
  ExprPtr partial(expression::AggregateCall call);
  ExprPtr combined(expression::AggregateKind combine, cube::StateKind kind, const ExprPtr& argument);
  ExprPtr over_distinct_levels(const expression::AggregateCall& call, const ExprPtr& argument);
  ExprPtr variance(expression::AggregateKind kind, const ExprPtr& argument);

  ExprPtr in_cell(cube::StateKind kind, const ExprPtr& argument, const ExprPtr& guard = nullptr);
  ExprPtr from_level(cube::StateKind kind, const ExprPtr& value) const;
  ExprPtr from_branches(cube::StateKind kind, const expression::Expr& choice, const ExprPtr& guard);

  const CubeColumns& columns_;
  const storage::Table& fact_;
  PlanningContext& planning_;
  std::vector<AggregateOutput> partials_;
  std::vector<MeasureUse> uses_;
  std::string refusal_;
};

}  // namespace coppice::planner

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "planner/access/cube/columns.h"

// Decomposes SQL aggregates into the states that cells store, and computes the aggregates from those states.
namespace coppice::planner {

/// Adds the states that a measure needs to `design`, whose levels must already be set. Throws
/// `invalid_object_definition` if the measure cannot be rolled up.
void add_measure(cube::Design& design, const expression::AggregateCall& measure);

/// Returns true if no row of `fact` can make `expr` NULL.
bool is_never_null(const expression::Expr& expr, const storage::Table& fact);

/// One use in a query of a measure that can fail, such as `a / b`.
struct MeasureUse {
  ExprPtr argument;  ///< the argument of the stored states
  ExprPtr guard;     ///< a condition over the star for the rows on which the query computes it; null for all rows
};

/// Turns aggregates over rows into aggregates over cells.
class MeasureRewriter {
 public:
  MeasureRewriter(const CubeColumns& columns, const storage::Table& fact, bool explaining)
      : columns_(columns), fact_(fact), explaining_(explaining) {}

  /// Returns an aggregate over cells with the same result as `call`, or nullopt if the cube cannot provide one.
  std::optional<expression::AggregateCall> rewrite(const expression::AggregateCall& call);

  std::vector<MeasureUse>& uses() { return uses_; }

  /// After `rewrite` failed under EXPLAIN, says what the cube lacks, such as "has no measure sum(tax)".
  const std::string& refusal() const { return refusal_; }

 private:
  std::optional<expression::AggregateCall> over_distinct_levels(const expression::AggregateCall& call);
  ExprPtr in_cell(const expression::AggregateFunction& function, const ExprPtr& argument,
                  const ExprPtr& guard = nullptr);
  ExprPtr from_branches(const expression::AggregateFunction& function, const expression::Expr& choice,
                        const ExprPtr& guard);

  const CubeColumns& columns_;
  const storage::Table& fact_;
  bool explaining_;
  std::vector<MeasureUse> uses_;
  std::string refusal_;
};

}  // namespace coppice::planner

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "planner/access/cube/columns.h"

// How SQL's aggregates are taken apart into the states of cells, and put together again.
namespace coppice::planner {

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
  MeasureRewriter(const CubeColumns& columns, const storage::Table& fact, bool explaining)
      : columns_(columns), fact_(fact), explaining_(explaining) {}

  /// Returns the aggregate over cells that has the value of `call`, or nothing if the cube cannot give it.
  std::optional<expression::AggregateCall> rewrite(const expression::AggregateCall& call);

  std::vector<MeasureUse>& uses() { return uses_; }

  /// After rewrite returned nothing, and while explaining: what the cube lacks, such as "has no measure sum(tax)".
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

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "expression/tree/expr.h"

namespace coppice::expression {

struct SortKey {
  ExprPtr expr;
  bool descending = false;
  bool nulls_first = false;
};

enum class AggregateKind : uint8_t {
  CountRows,
  Count,
  Sum,
  Average,
  Min,
  Max,
  BoolAnd,
  BoolOr,
  VarianceSample,
  VariancePopulation,
  StddevSample,
  StddevPopulation,
  StringAgg,       ///< text, separator
  PercentileCont,  ///< value, constant fraction; median is this with 0.5. A descending `order` reverses it.
  PercentileDisc,  ///< as PercentileCont
  ApproxCountDistinct,
  // The rest are not SQL. They let cubes store the state of an aggregate and roll it up.
  Sketch,         ///< the state of ApproxCountDistinct over its argument, as VARCHAR bytes
  MergeSketches,  ///< the union of such states, as one of them
  CountSketches,  ///< what ApproxCountDistinct gives for the union of such states
  /// count, sum, deviations: the sum of squared deviations from the mean over the union of such parts. Parts with a
  /// NULL or no rows are skipped.
  MergeDeviations,
};

struct AggregateCall {
  AggregateKind kind = AggregateKind::CountRows;
  Type type;
  Exprs arguments;
  bool distinct = false;
  ExprPtr filter;  ///< may be null
  std::vector<SortKey> order;
};

/// The aggregate that SQL calls `name`, in any letter case. `count` gives Count.
std::optional<AggregateKind> aggregate_named(std::string_view name);

/// Checks and converts the arguments, and sets the result's type.
AggregateCall make_aggregate(AggregateKind kind, Exprs arguments);

bool same_aggregate(const AggregateCall& a, const AggregateCall& b);
std::string to_sql(const AggregateCall& call);

}  // namespace coppice::expression

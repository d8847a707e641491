#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "exec/aggregate/grouping.h"
#include "exec/rows/projection.h"
#include "planner/plan/nodes.h"

namespace coppice::exec {

/// What an AggregateNode computes from each input row.
struct AggregateInputs {
  AggregateInputs(const planner::AggregateNode& node, Layout layout);

  /// The groups, and then the aggregates' inputs.
  Projection projection;

  /// For each pass, the columns of `projection` that its measures read. The first pass is for all the plain aggregates;
  /// each further one for the DISTINCT aggregates over one list of inputs.
  std::vector<std::vector<size_t>> passes{1};

  std::vector<Measure> measures;
};

/// The aggregation by one set of the groups. DISTINCT takes two steps, both parallel: the rows are first grouped by the
/// keys and the inputs together, and those groups are then the rows of a pass.
class Aggregation {
 public:
  /// `keys` are positions among the groups.
  Aggregation(const AggregateInputs& inputs, std::span<const size_t> keys, const QueryContext& context);

  /// `rows` come from the inputs' projection.
  void add(size_t worker, const Batch& rows);

  /// The keys followed by the aggregates, finished.
  std::shared_ptr<Grouping> finish();

 private:
  struct Pass {
    std::vector<size_t> columns;
    std::shared_ptr<Grouping> grouping;
  };

  std::vector<Pass> passes_;
  bool needs_first_pass_;
};

}  // namespace coppice::exec

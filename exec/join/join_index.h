#pragma once

#include <memory>

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "common/vectors/buffer.h"
#include "common/vectors/row_range.h"
#include "planner/plan/physical_plan.h"

namespace coppice::exec {

/// The key of each column of a join's two inputs.
struct Sides {
  std::vector<expression::ColumnKey> left;
  std::vector<expression::ColumnKey> right;
};

/// Finds, for each left row, the one range of right rows that holds all its matches. Many threads may search at once.
class JoinIndex {
 public:
  virtual ~JoinIndex() = default;
  virtual Buffer<RowRange> find(const Batch& left) const = 0;
};

// Each of these puts `right` in the order that its index needs.

/// For JoinMethod::Kind::Hash. Unless the method has_exact_hash, a range may also hold rows with other keys.
std::unique_ptr<JoinIndex> make_hash_index(const planner::JoinMethod& method, const Sides& sides, Batch& right,
                                           const QueryContext& context);
/// For JoinMethod::Kind::Range.
std::unique_ptr<JoinIndex> make_sorted_index(const planner::JoinMethod& method, const Sides& sides, Batch& right,
                                             const QueryContext& context);

}  // namespace coppice::exec

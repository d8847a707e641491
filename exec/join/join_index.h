#pragma once

#include <memory>

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "common/vectors/buffer.h"
#include "common/vectors/row_range.h"
#include "exec/join/sides.h"

namespace coppice::exec {

/// Finds, for each left row, the one range of right rows that holds all its matches. Many threads may search at once.
class JoinIndex {
 public:
  virtual ~JoinIndex() = default;
  virtual Buffer<RowRange> find(const Batch& left) const = 0;
};

// Each of these puts `right` in the order that its index needs, and removes from `conditions` those that every row of
// a range is sure to meet. Where it can use no condition it changes nothing and gives null.

/// For = and IS NOT DISTINCT FROM.
std::unique_ptr<JoinIndex> make_hash_index(expression::Exprs& conditions, const Sides& sides, Batch& right,
                                           const QueryContext& context);

/// For <, <=, > and >= on one expression of the right side.
std::unique_ptr<JoinIndex> make_sorted_index(expression::Exprs& conditions, const Sides& sides, Batch& right,
                                             const QueryContext& context);

}  // namespace coppice::exec

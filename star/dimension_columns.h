#pragma once

#include <memory>
#include <vector>

#include "common/vectors/batch.h"
#include "star/star.h"
#include "storage/segments/block.h"

namespace coppice::star {

// The columns of a dimension, arranged by the slots of its root's index. In an empty slot and in the missing slot, the
// root's own columns are NULL. Results are cached with the version of the root's table.

/// Returns a looked-up column's value for each slot.
std::shared_ptr<const Vector> values_by_slot(const Star& star, ColumnKey column, QueryContext& context);

/// The distinct combinations of some columns, so that an expression over them is evaluated once per combination.
struct DimensionView {
  std::vector<ColumnKey> layout;  ///< the key of each column of `combinations`, ascending
  Batch combinations;
  storage::Block codes;  ///< for each slot, its row in `combinations`; in the Offsets form with base 0

  size_t bytes() const;
};

/// `columns` must not be empty, and must all have the same root.
DimensionView view_of(const Star& star, std::vector<ColumnKey> columns, QueryContext& context);

/// Returns whether a looked-up column has at most `limit` distinct values. For the key column of a root it returns
/// false without counting.
bool has_few_values(const Star& star, ColumnKey column, size_t limit, QueryContext& context);

}  // namespace coppice::star

#pragma once

#include <memory>
#include <vector>

#include "common/vectors/batch.h"
#include "star/star.h"
#include "storage/segments/block.h"

namespace coppice::star {

// The columns of a dimension, arranged by the slots of its root's index. In an empty slot and in the missing slot, the
// root's own columns are NULL. Results are cached with the version of the root's table.

/// A looked-up column's value for each slot.
std::shared_ptr<const Vector> values_by_slot(const Star& star, ColumnKey column, QueryContext& context);

/// The different combinations of some columns, so that an expression of those is computed once for each combination.
struct DimensionView {
  std::vector<ColumnKey> layout;  ///< the key of each column of `combinations`, ascending
  Batch combinations;
  storage::Block codes;  ///< for each slot, its row in `combinations`; in the Offsets form with base 0

  size_t bytes() const;
};

/// `columns` is not empty, and all have the same root.
DimensionView view_of(const Star& star, std::vector<ColumnKey> columns, QueryContext& context);

/// Whether a looked-up column has at most `most` different values. It does not count those of a unique key.
bool has_few_values(const Star& star, ColumnKey column, size_t most, QueryContext& context);

}  // namespace coppice::star

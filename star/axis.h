#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "common/vectors/batch.h"
#include "star/block_reader.h"

namespace coppice::star {

/// One axis of a dense aggregation array. It covers the GROUP BY expressions that depend on one source: a dimension, or
/// a column of the fact table. They are evaluated before the scan, for every value that the source can have and that
/// the conditions allow.
class Axis {
 public:
  /// Per-worker state that is reused from batch to batch.
  struct Scratch {
    std::vector<uint32_t> numbers;
    uint64_t visit = 0;
  };

  virtual ~Axis() = default;

  /// Returns the values of the GROUP BY expressions, with one row for each position on the axis.
  const Batch& groups() const { return groups_; }

  /// For each row, sets `entry = entry * groups().rows + position`. The rows must have passed the star's conditions.
  virtual void extend(BlockReader& reader, Rows rows, uint32_t* entries, Scratch& scratch) const = 0;

 protected:
  Batch groups_;
};

/// Returns the source that determines the value of `expr`: a column of the fact table, the marker column of a root
/// dimension, or 0 if it reads no column. Returns nullopt if it depends on several sources.
std::optional<ColumnKey> source_of(const Star& star, const ExprPtr& expr);

/// Returns the axis for `groups`, which must all have this `source`. Returns null if the source has more than
/// `max_values` values, or if evaluating a group fails on one of them.
std::unique_ptr<const Axis> make_axis(const Star& star, expression::ColumnKey source, const expression::Exprs& groups,
                                      size_t max_values, QueryContext& context);

}  // namespace coppice::star

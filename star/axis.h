#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "common/vectors/batch.h"
#include "star/block_reader.h"

namespace coppice::star {

/// One direction of a dense array of groups: the groups that depend on one dimension, or on one column of the fact
/// table. They are computed before the scan, for every value that the source can have and the conditions let through.
class Axis {
 public:
  /// What one worker keeps from batch to batch.
  struct Scratch {
    std::vector<uint32_t> numbers;
    uint64_t visit = 0;
  };

  virtual ~Axis() = default;

  /// The groups' values at each position.
  const Batch& groups() const { return groups_; }

  /// For each row, sets `entry = entry * groups().rows + position`. The rows have passed the star's conditions.
  virtual void extend(BlockReader& reader, Rows rows, uint32_t* entries, Scratch& scratch) const = 0;

 protected:
  Batch groups_;
};

/// What decides the value of `expr`: a column of the fact table, the marker of a root dimension, or 0 if it reads no
/// column. Returns nothing if it depends on several of those.
std::optional<ColumnKey> source_of(const Star& star, const ExprPtr& expr);

/// The axis of `groups`, which all have this `source`. Returns null if the source has more than `most_values` values,
/// or if a group fails on one of them.
std::unique_ptr<const Axis> make_axis(const Star& star, expression::ColumnKey source, const expression::Exprs& groups,
                                      size_t most_values, QueryContext& context);

}  // namespace coppice::star

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "common/vectors/batch.h"

namespace coppice::exec {

/// Rows in the order of their partitions, and within one in the order that they came.
struct ScatteredRows {
  Batch rows;
  std::vector<uint32_t> starts;  ///< of each partition, and then the end

  size_t size_of(size_t partition) const { return starts[partition + 1] - starts[partition]; }
  Batch rows_of(size_t partition) const { return rows.slice(starts[partition], size_of(partition)); }
};

/// Partitions one or more batches by the low bits of their last column, a hash, which is dropped unless `keep_hashes`.
/// `partitions` is a power of two.
ScatteredRows scatter(std::span<const Batch> batches, size_t partitions, bool keep_hashes);

}  // namespace coppice::exec

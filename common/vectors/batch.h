#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "common/vectors/vector.h"

namespace coppice::inline common {

/// The rows that operators aim to hand on at a time. A consumer must accept any number.
inline constexpr size_t batch_rows = 2048;

/// Columns of equal length. There may be rows and no column, as under count(*).
struct Batch {
  std::vector<Vector> columns;
  size_t rows = 0;

  Batch slice(size_t first, size_t count) const;
  Batch gather(Rows selection) const;
};

/// The batches one after another, as one batch of `types`.
Batch concatenate(std::span<const Type> types, std::span<const Batch> parts);

}  // namespace coppice::inline common

#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "common/vectors/vector.h"

namespace coppice::inline common {

/// The number of rows that operators aim to put in a batch. A consumer must accept any number.
inline constexpr size_t batch_rows = 2048;

/// Columns of equal length. A batch may have rows but no columns, as the input of count(*) does.
struct Batch {
  std::vector<Vector> columns;
  size_t rows = 0;

  Batch slice(size_t first, size_t count) const;
  Batch gather(Rows selection) const;
};

/// Concatenates `parts` into one batch, whose columns have `types`.
Batch concatenate(std::span<const Type> types, std::span<const Batch> parts);

}  // namespace coppice::inline common

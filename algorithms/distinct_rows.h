#pragma once

#include <span>

#include "common/vectors/buffer.h"
#include "common/vectors/vector.h"

namespace coppice::inline algorithms {

/// The distinct rows of some columns, numbered in order of first occurrence.
struct DistinctRows {
  Buffer<uint32_t> codes;   ///< for each input row, the number of its distinct row
  Buffer<uint32_t> firsts;  ///< for each distinct row, the input row where it first occurs
};

/// Compares rows as GROUP BY does. If there are no columns, all rows are equal.
DistinctRows distinct_rows(std::span<const Vector> columns, size_t rows);
/// Like distinct_rows for one column, but compares doubles by their bits, since an expression can tell -0.0 from 0.0.
DistinctRows identical_rows(const Vector& column);

}  // namespace coppice::inline algorithms

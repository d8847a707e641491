#pragma once

#include <span>

#include "common/vectors/buffer.h"
#include "common/vectors/vector.h"

namespace coppice::inline algorithms {

/// The different rows of some columns, numbered in the order that they first occur.
struct DistinctRows {
  Buffer<uint32_t> codes;   ///< for each row, its number
  Buffer<uint32_t> firsts;  ///< for each number, its first row
};

/// Rows are the same if GROUP BY would say so. With no column, all are.
DistinctRows distinct_rows(std::span<const Vector> columns, size_t rows);
/// The same for one column, but doubles are compared by their bits, since an expression can tell -0.0 from 0.0.
DistinctRows identical_rows(const Vector& column);

}  // namespace coppice::inline algorithms

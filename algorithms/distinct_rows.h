#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "common/runtime/memory.h"
#include "common/vectors/vector.h"

namespace coppice::inline algorithms {

/// Numbers the different rows in the order that they first occur.
struct DistinctRows {
  TrackedVector<uint32_t> codes;   ///< for each row
  TrackedVector<uint32_t> firsts;  ///< for each code, its first row
};

/// Rows are the same where GROUP BY would say so. With no column, all are.
DistinctRows distinct_rows(std::span<const Vector> columns, size_t rows);

}  // namespace coppice::inline algorithms

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "common/runtime/memory.h"
#include "common/vectors/vector.h"

namespace coppice::index::cube {

using Codes = TrackedVector<uint32_t>;

/// Returns `codes[rows[i]]` for each `i`.
Codes gather(const Codes& codes, Rows rows);

struct KeyColumn {
  const uint32_t* codes = nullptr;
  size_t code_count = 0;  ///< an exclusive upper bound on the codes
};

/// The distinct keys of some rows, numbered in ascending order.
struct Ranking {
  Codes ranks;     ///< for each row
  Codes examples;  ///< for each rank, a row that has it
};

/// The key may have any number of columns. If it has none, all rows get the same rank.
Ranking rank_rows(std::span<const KeyColumn> columns, size_t rows);

}  // namespace coppice::index::cube

#pragma once

#include <algorithm>
#include <cstddef>

#include "common/vectors/vector.h"

namespace coppice::storage {

/// Calls `take(i, codes[rows[i]])` for each row. Scattered rows each miss the CPU's caches, and prefetching far ahead
/// lets several times as many misses overlap.
template <typename Code, typename Take>
void gather_codes(const Code* codes, Rows rows, Take take) {
  constexpr size_t ahead = 64;
  constexpr int into_second_level = 2;
  const size_t count = rows.size();
  for (size_t i = 0; i < std::min(ahead, count); ++i) __builtin_prefetch(codes + rows[i], 0, into_second_level);
  size_t i = 0;
  for (; i + ahead < count; ++i) {
    __builtin_prefetch(codes + rows[i + ahead], 0, into_second_level);
    take(i, codes[rows[i]]);
  }
  for (; i < count; ++i) take(i, codes[rows[i]]);
}

}  // namespace coppice::storage

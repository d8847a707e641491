#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <numeric>
#include <utility>
#include <vector>

#include "common/runtime/memory.h"

namespace coppice::inline common {

template <typename T>
struct UninitialisedAllocator : TrackedAllocator<T> {
  using TrackedAllocator<T>::TrackedAllocator;

  void construct(T* place) { ::new (static_cast<void*>(place)) T; }
};

/// A tracked vector whose constructor and `resize` leave trivial elements uninitialised, unless a value is passed.
template <typename T>
using Buffer = std::vector<T, UninitialisedAllocator<T>>;

/// Returns `count` consecutive row numbers, starting at `first`.
inline Buffer<uint32_t> consecutive_rows(size_t first, size_t count) {
  Buffer<uint32_t> rows(count);
  std::iota(rows.begin(), rows.end(), static_cast<uint32_t>(first));
  return rows;
}

/// Returns the numbers below `count` for which `is_wanted` is true, in ascending order.
template <typename Predicate>
Buffer<uint32_t> rows_where(size_t count, Predicate is_wanted) {
  Buffer<uint32_t> rows(count);
  size_t kept = 0;
  for (size_t row = 0; row < count; ++row) {
    rows[kept] = static_cast<uint32_t>(row);
    kept += is_wanted(row) ? 1 : 0;
  }
  rows.resize(kept);
  return rows;
}

}  // namespace coppice::inline common

#pragma once

#include <cstdint>

namespace coppice::inline common {

/// The half-open range of rows [first, end). `end` is never less than `first`.
struct RowRange {
  uint32_t first;
  uint32_t end;

  uint32_t size() const { return end - first; }
  bool empty() const { return first == end; }
  bool operator==(const RowRange&) const = default;
};

}  // namespace coppice::inline common

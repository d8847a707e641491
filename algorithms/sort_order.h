#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "common/runtime/query_context.h"
#include "common/types/ordering.h"
#include "common/vectors/batch.h"
#include "common/vectors/buffer.h"

namespace coppice::inline algorithms {

/// A column of a batch to sort by.
struct SortColumn {
  size_t position = 0;
  bool descending = false;
  bool nulls_first = false;

  /// Returns a negative number if the row of `a` sorts first, a positive one if the row of `b` does, and 0 for a tie.
  template <typename T>
  int compare(const Vector& a, size_t row_of_a, const Vector& b, size_t row_of_b) const {
    const bool a_is_null = a.is_null(row_of_a);
    const bool b_is_null = b.is_null(row_of_b);
    if (a_is_null || b_is_null) return nulls_first ? b_is_null - a_is_null : a_is_null - b_is_null;
    const T x = a.data<T>()[row_of_a];
    const T y = b.data<T>()[row_of_b];
    return descending ? three_way(y, x) : three_way(x, y);
  }
};

/// Returns the row numbers in sorted order. The sort is stable.
///
/// Keys are normalised into unsigned words. Numbers take only the bits that their range needs, so several columns often
/// share one word, and text gives seven bytes at a time. A further word is made only for the rows that still tie.
Buffer<uint32_t> sort_order(const Batch& rows, std::span<const SortColumn> columns, const QueryContext& context);

}  // namespace coppice::inline algorithms

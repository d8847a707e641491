#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "common/types/value_set.h"

// An index puts each row into one cell: a value, a bin, or a path through several levels. Every bitmap is the rows of
// some cells. After the `size` ordinary cells come two more: one for NULL, and one for outliers, which are the values
// that the design did not foresee.
namespace coppice::index {

/// The most values, bins or paths that an index lists. Each can cost a bitmap in every segment.
inline constexpr uint32_t max_listed_cells = 1U << 14;

/// The cell of a row that was deleted before its bitmaps were built. A formula may say anything of such a row.
inline constexpr uint32_t void_cell = UINT32_MAX;

/// Ascending, and no two ranges touching.
using CellSet = std::vector<ClosedRange>;

/// `first` is not below the start of the set's last range.
inline void add_cells(CellSet& set, int64_t first, int64_t last) {
  if (set.empty() || first > set.back().last + 1) return set.push_back({first, last});
  set.back().last = std::max(set.back().last, last);
}

/// The ranges that have a cell from `first` to `last`.
inline std::span<const ClosedRange> overlapping(std::span<const ClosedRange> set, int64_t first, int64_t last) {
  const auto begin = std::ranges::lower_bound(set, first, {}, &ClosedRange::last);
  return {begin, std::ranges::upper_bound(begin, set.end(), last, {}, &ClosedRange::first)};
}

inline bool has_cell(std::span<const ClosedRange> set, int64_t cell) {
  return !overlapping(set, cell, cell).empty();
}

/// How many of the cells from `first` to `last` a set has.
enum class Overlap : uint8_t { None, Some, All };

inline Overlap overlap_of(std::span<const ClosedRange> set, int64_t first, int64_t last) {
  const auto found = std::ranges::lower_bound(set, first, {}, &ClosedRange::last);
  if (found == set.end() || found->first > last) return Overlap::None;
  return found->first <= first && found->last >= last ? Overlap::All : Overlap::Some;
}

/// The cells that can hold rows which meet a condition, and those among them that can also hold rows which do not.
struct CellMatch {
  CellSet possible;
  CellSet doubtful;
};

}  // namespace coppice::index

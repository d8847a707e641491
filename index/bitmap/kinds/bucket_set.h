#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "common/types/value_set.h"

// An index puts each row into one bucket: a value, a bin, or a path through several levels. Every bitmap is the rows of
// some buckets. After the `size` ordinary buckets come two more: one for NULL, and one for outliers, which are the
// values that the design did not foresee.
namespace coppice::index {

/// The most values, bins or paths that an index lists. Each can cost a bitmap in every segment.
inline constexpr uint32_t max_listed_buckets = 1U << 14;

/// The bucket of a row that was deleted before its bitmaps were built. A formula may say anything of such a row.
inline constexpr uint32_t void_bucket = UINT32_MAX;

/// Ascending, and no two ranges touching.
using BucketSet = std::vector<ClosedRange>;

/// `first` is not below the start of the set's last range.
inline void add_buckets(BucketSet& set, int64_t first, int64_t last) {
  if (set.empty() || first > set.back().last + 1) return set.push_back({first, last});
  set.back().last = std::max(set.back().last, last);
}

/// The ranges that have a bucket from `first` to `last`.
inline std::span<const ClosedRange> overlapping(std::span<const ClosedRange> set, int64_t first, int64_t last) {
  const auto begin = std::ranges::lower_bound(set, first, {}, &ClosedRange::last);
  return {begin, std::ranges::upper_bound(begin, set.end(), last, {}, &ClosedRange::first)};
}

inline bool has_bucket(std::span<const ClosedRange> set, int64_t bucket) {
  return !overlapping(set, bucket, bucket).empty();
}

/// How many of the buckets from `first` to `last` a set has.
enum class Overlap : uint8_t { None, Some, All };

inline Overlap overlap_of(std::span<const ClosedRange> set, int64_t first, int64_t last) {
  const auto found = std::ranges::lower_bound(set, first, {}, &ClosedRange::last);
  if (found == set.end() || found->first > last) return Overlap::None;
  return found->first <= first && found->last >= last ? Overlap::All : Overlap::Some;
}

/// The buckets that can hold rows which meet a condition, and those among them that can also hold rows which do not.
struct BucketMatch {
  BucketSet possible;
  BucketSet doubtful;
};

}  // namespace coppice::index

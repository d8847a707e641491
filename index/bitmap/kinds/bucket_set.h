#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "common/types/value_set.h"

// An index puts each row into one bucket: a value, a bin, or a path through several levels. Every bitmap marks the rows
// of some set of buckets. The ordinary buckets are followed by two more: one for NULL, and one for outliers, which are
// values that the design did not foresee.
namespace coppice::index {

/// The maximum number of values, bins or paths that an index lists. Each can cost a bitmap in every segment.
inline constexpr uint32_t max_listed_buckets = 1U << 14;

/// The bucket of a row that was deleted before its bitmaps were built. A formula may give either result for such a row.
inline constexpr uint32_t deleted_bucket = UINT32_MAX;

/// A set of buckets, as ascending ranges that neither overlap nor touch.
using BucketSet = std::vector<ClosedRange>;

/// Adds a range at the end of the set. `first` must not be less than the start of the set's last range.
inline void add_buckets(BucketSet& set, int64_t first, int64_t last) {
  if (set.empty() || first > set.back().last + 1) return set.push_back({first, last});
  set.back().last = std::max(set.back().last, last);
}

/// Returns the ranges of `set` that overlap [first, last].
inline std::span<const ClosedRange> overlapping(std::span<const ClosedRange> set, int64_t first, int64_t last) {
  const auto begin = std::ranges::lower_bound(set, first, {}, &ClosedRange::last);
  return {begin, std::ranges::upper_bound(begin, set.end(), last, {}, &ClosedRange::first)};
}

inline bool has_bucket(std::span<const ClosedRange> set, int64_t bucket) {
  return !overlapping(set, bucket, bucket).empty();
}

/// How many of the buckets in [first, last] a set contains.
enum class Overlap : uint8_t { None, Some, All };

inline Overlap overlap_of(std::span<const ClosedRange> set, int64_t first, int64_t last) {
  const auto found = std::ranges::lower_bound(set, first, {}, &ClosedRange::last);
  if (found == set.end() || found->first > last) return Overlap::None;
  return found->first <= first && found->last >= last ? Overlap::All : Overlap::Some;
}

/// The result of matching a condition against buckets. `possible` has the buckets that may contain matching rows.
/// `candidates` has those among them that may also contain other rows, and so need a candidate check.
struct BucketMatch {
  BucketSet possible;
  BucketSet candidates;
};

}  // namespace coppice::index

#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/types/bytes.h"
#include "index/bitmap/codecs/partition.h"
#include "index/bitmap/kinds/bucket_set.h"
#include "index/bitmap/query/formula.h"
#include "index/bitmap/query/statistics.h"

namespace coppice::index {

/// One way to read a set of buckets.
struct Retrieval {
  Formula formula;
  double share = 0;         ///< of the rows that it picks
  std::string_view method;  ///< for EXPLAIN
};

/// Which bitmaps are stored for a number of buckets, and how any set of buckets is put together from them.
class Layout {
 public:
  using BucketLabel = std::function<std::string(ClosedRange)>;

  virtual ~Layout() = default;

  virtual uint32_t bitmap_count() const = 0;

  /// Yields each bitmap in turn, from the bucket of each row.
  virtual void build(std::span<const uint32_t> bucket_of_row, const BitmapConsumer& consume) const = 0;

  /// Exactly the rows of `buckets`.
  virtual Retrieval retrieve(const BucketSet& buckets, const BitmapStatistics& statistics) const = 0;

  /// Inclusion and exclusion: filters that read fewer bitmaps and pick more rows, which must all be checked.
  virtual std::vector<Retrieval> coarser_filters(const BucketSet& /*buckets*/,
                                                 const BitmapStatistics& /*statistics*/) const {
    return {};
  }

  /// For EXPLAIN and system.indexes.
  virtual std::string describe() const = 0;
  virtual std::string name_of_bitmap(uint32_t bitmap, const BucketLabel& label) const = 0;

  virtual void write(ByteWriter& out) const = 0;
};

/// For layouts that keep the rows of one `bucket` in a `bitmap` of their own and in no other: `formula`, corrected so
/// that it picks those rows exactly where `buckets` has that bucket. `picks_zeros` is what it made of them.
inline Formula with_separate_bucket(Formula formula, bool picks_zeros, const BucketSet& buckets, uint32_t bucket,
                                    Formula bitmap) {
  if (has_bucket(buckets, bucket) == picks_zeros) return formula;
  return picks_zeros ? std::move(formula) & ~std::move(bitmap) : std::move(formula) | std::move(bitmap);
}

}  // namespace coppice::index

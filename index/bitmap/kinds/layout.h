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
  double selectivity = 0;   ///< the fraction of rows that the formula selects
  std::string_view method;  ///< for EXPLAIN
};

/// Defines which bitmaps are stored for a number of buckets, and how any set of buckets is computed from them.
class Layout {
 public:
  using BucketLabel = std::function<std::string(ClosedRange)>;

  virtual ~Layout() = default;

  virtual uint32_t bitmap_count() const = 0;

  /// Builds the bitmaps from each row's bucket, and passes them to `consume` in order.
  virtual void build(std::span<const uint32_t> bucket_of_row, const BitmapConsumer& consume) const = 0;

  /// Returns a formula that selects exactly the rows of `buckets`.
  virtual Retrieval retrieve(const BucketSet& buckets, const BitmapStatistics& statistics) const = 0;

  /// Returns formulas that read fewer bitmaps but select a superset of the rows, all of which then need a candidate
  /// check. The paper calls this the principle of inclusion and exclusion.
  virtual std::vector<Retrieval> coarser_filters(const BucketSet& /*buckets*/,
                                                 const BitmapStatistics& /*statistics*/) const {
    return {};
  }

  /// For EXPLAIN and system.indexes.
  virtual std::string describe() const = 0;
  virtual std::string name_of_bitmap(uint32_t bitmap, const BucketLabel& label) const = 0;

  virtual void write(ByteWriter& out) const = 0;
};

/// For layouts that keep the rows of one `bucket` in their own `bitmap` and in no other. Corrects `formula` so that it
/// selects those rows if and only if `buckets` contains that bucket. `selects_zeros` is the uncorrected formula's
/// result for them.
inline Formula with_separate_bucket(Formula formula, bool selects_zeros, const BucketSet& buckets, uint32_t bucket,
                                    Formula bitmap) {
  if (has_bucket(buckets, bucket) == selects_zeros) return formula;
  return selects_zeros ? std::move(formula) & ~std::move(bitmap) : std::move(formula) | std::move(bitmap);
}

}  // namespace coppice::index

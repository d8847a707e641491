#pragma once

#include <memory>

#include "index/bitmap/kinds/layout.h"
#include "index/bitmap/kinds/sliced/base.h"

namespace coppice::index {

/// Writes each bucket's number in a mixed base, and keeps bitmaps for each component's digit. Bitmap `j` has the rows
/// whose digit is at most `j` (range encoding) or exactly `j` (equality encoding). The last two bitmaps are for NULL
/// and the outliers, whose rows are in no other bitmap.
class SlicedLayout final : public Layout {
 public:
  /// The base must be able to represent `buckets` numbers.
  SlicedLayout(uint32_t buckets, const Base& base, Encoding encoding);

  static std::shared_ptr<const Layout> read(ByteReader& in, uint32_t buckets);

  uint32_t bitmap_count() const override { return null_bitmap_ + 2; }
  void build(std::span<const uint32_t> bucket_of_row, const BitmapConsumer& consume) const override;
  Retrieval retrieve(const BucketSet& buckets, const BitmapStatistics& statistics) const override;
  std::vector<Retrieval> coarser_filters(const BucketSet& buckets, const BitmapStatistics& statistics) const override;
  std::string describe() const override;
  std::string name_of_bitmap(uint32_t bitmap, const BucketLabel& label) const override;
  void write(ByteWriter& out) const override;

 private:
  class Reader;

  struct Component {
    uint32_t base = 0;
    uint32_t weight = 0;  // the place value: the product of the bases of the lower components
    uint32_t first_bitmap = 0;
    bool is_cumulative = false;
  };

  Retrieval retrieve_rounded(const BucketSet& buckets, uint32_t unit, const BitmapStatistics& statistics) const;

  std::vector<Component> components_;
  uint32_t buckets_;
  uint32_t null_bitmap_ = 0;
  Encoding encoding_;
};

}  // namespace coppice::index

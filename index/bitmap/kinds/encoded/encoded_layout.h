#pragma once

#include <memory>

#include "index/bitmap/kinds/encoded/reduction.h"
#include "index/bitmap/kinds/layout.h"

namespace coppice::index {

/// Gives each bucket a code, and keeps one bitmap for each bit of the codes. One more bitmap distinguishes the outliers
/// from the other rows that have `unindexed_code`.
class EncodedLayout final : public Layout {
 public:
  /// Takes one code for each ordinary bucket, as assign_codes returns them.
  explicit EncodedLayout(std::vector<uint32_t> codes);

  static std::shared_ptr<const Layout> read(ByteReader& in, uint32_t buckets);

  uint32_t bitmap_count() const override { return bits_ + 1; }
  void build(std::span<const uint32_t> bucket_of_row, const BitmapConsumer& consume) const override;
  Retrieval retrieve(const BucketSet& buckets, const BitmapStatistics& statistics) const override;
  std::vector<Retrieval> coarser_filters(const BucketSet& buckets, const BitmapStatistics& statistics) const override;
  std::string describe() const override;
  std::string name_of_bitmap(uint32_t bitmap, const BucketLabel& label) const override;
  void write(ByteWriter& out) const override;

 private:
  RetrievalFunction reduced_function(const BucketSet& buckets, const BitmapStatistics& statistics) const;
  Retrieval retrieval_of(const RetrievalFunction& function, const BucketSet& buckets,
                         const BitmapStatistics& statistics, std::string_view method) const;

  uint32_t buckets_;
  uint32_t bits_;
  std::vector<uint32_t> codes_;  // by bucket, including NULL and the outliers
};

}  // namespace coppice::index

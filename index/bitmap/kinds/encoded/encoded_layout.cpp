#include "index/bitmap/kinds/encoded/encoded_layout.h"

#include <algorithm>
#include <array>

#include "common/runtime/error.h"
#include "index/bitmap/kinds/encoded/codes.h"

namespace coppice::index {

EncodedLayout::EncodedLayout(std::vector<uint32_t> codes)
    : buckets_(static_cast<uint32_t>(codes.size())), bits_(code_bits(buckets_)), codes_(std::move(codes)) {
  codes_.push_back(null_code);
  codes_.push_back(unindexed_code);
}

void EncodedLayout::build(std::span<const uint32_t> bucket_of_row, const BitmapConsumer& consume) const {
  TrackedVector<uint32_t> groups(bucket_of_row.size());
  for (uint32_t bit = 0; bit < bits_; ++bit) {
    std::ranges::transform(bucket_of_row, groups.begin(),
                           [&](uint32_t bucket) { return ~codes_[std::min(bucket, buckets_ + 1)] >> bit & 1; });
    partition_rows(groups, 1, consume);
  }
  std::ranges::transform(bucket_of_row, groups.begin(), [&](uint32_t bucket) { return bucket - (buckets_ + 1); });
  partition_rows(groups, 1, consume);
}

RetrievalFunction EncodedLayout::reduced_function(const BucketSet& buckets, const BitmapStatistics& statistics) const {
  RetrievalFunction function(bits_);
  for (uint32_t bucket = 0; bucket <= buckets_; ++bucket) {
    const double selectivity = statistics.selectivity_of(std::array{ClosedRange{bucket, bucket}});
    if (selectivity > 0) function.set(codes_[bucket], has_bucket(buckets, bucket), selectivity);
  }
  function.drop_redundant_bits();
  return function;
}

Retrieval EncodedLayout::retrieval_of(const RetrievalFunction& function, const BucketSet& buckets,
                                      const BitmapStatistics& statistics, std::string_view method) const {
  Formula formula = function.formula([&](uint32_t bit) { return statistics.read(bit); });
  const bool selects_zeros = formula.value_for_zeros();
  const uint32_t outliers = buckets_ + 1;
  const double outlier_fraction = statistics.selectivity_of(std::array{ClosedRange{outliers, outliers}});
  return {with_separate_bucket(std::move(formula), selects_zeros, buckets, outliers, statistics.read(bits_)),
          function.selectivity() + (has_bucket(buckets, outliers) ? outlier_fraction : 0), method};
}

Retrieval EncodedLayout::retrieve(const BucketSet& buckets, const BitmapStatistics& statistics) const {
  if (buckets.size() == 1 && buckets[0].first == buckets[0].last && buckets[0].first <= buckets_) {
    Formula term = Formula::constant(true);
    for (uint32_t bit = 0; bit < bits_; ++bit)
      term &= (codes_[buckets[0].first] >> bit & 1) != 0 ? statistics.read(bit) : ~statistics.read(bit);
    return {std::move(term), statistics.selectivity_of(buckets), "min-term"};
  }
  return retrieval_of(reduced_function(buckets, statistics), buckets, statistics, "reduced retrieval function");
}

std::vector<Retrieval> EncodedLayout::coarser_filters(const BucketSet& buckets,
                                                      const BitmapStatistics& statistics) const {
  // With fewer rows per bucket, finding the filters takes longer than reading every bitmap.
  constexpr double min_rows_per_bucket = 1000;
  if (statistics.rows() < min_rows_per_bucket * buckets_) return {};
  std::vector<Retrieval> filters;
  for (RetrievalFunction function = reduced_function(buckets, statistics); function.drop_cheapest_bit();)
    filters.push_back(retrieval_of(function, buckets, statistics, "coarse filter on fewer bits"));
  return filters;
}

std::string EncodedLayout::describe() const {
  return fmt::format("codes of {} bits", bits_);
}

std::string EncodedLayout::name_of_bitmap(uint32_t bitmap, const BucketLabel& /*label*/) const {
  return bitmap == bits_ ? "outliers" : fmt::format("bit{}", bitmap);
}

void EncodedLayout::write(ByteWriter& out) const {
  for (uint32_t bucket = 0; bucket < buckets_; ++bucket) out.count(codes_[bucket]);
}

std::shared_ptr<const Layout> EncodedLayout::read(ByteReader& in, uint32_t buckets) {
  std::vector<uint32_t> codes;
  while (codes.size() < buckets) {
    const uint64_t code = in.count();
    if (code < first_value_code || code >> code_bits(buckets) != 0)
      throw Error(sqlstate::data_corrupted, "an index has a code outside its bits");
    codes.push_back(code);
  }
  return std::make_shared<EncodedLayout>(std::move(codes));
}

}  // namespace coppice::index

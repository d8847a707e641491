#include "index/bitmap/kinds/sliced/sliced_layout.h"

#include <algorithm>
#include <array>

#include "common/runtime/error.h"
#include "index/bitmap/codecs/in_place.h"

namespace coppice::index {

/// Builds formulas that are correct for the rows of ordinary buckets. The caller corrects them for NULL and the
/// outliers.
class SlicedLayout::Reader {
 public:
  Reader(const SlicedLayout& layout, const BitmapStatistics& statistics)
      : components_(layout.components_),
        statistics_(statistics),
        buckets_(layout.buckets_),
        ordinary_rows_(statistics.rows() - statistics.rows_in(std::array{ClosedRange{buckets_, buckets_ + 1}})) {}

  // The paper's RangeEval-Opt. BitmapStatistics::read turns full and empty bitmaps into constants, which reduces the
  // tree.
  Formula at_most(int64_t bucket) const {
    if (bucket < 0 || bucket + 1 >= buckets_) return Formula::constant(bucket >= 0);
    Formula result = Formula::constant(true);
    for (const Component& component : components_) {
      const int64_t digit = bucket / component.weight % component.base;
      const bool is_whole_digit = result.is(true);
      result &= digit_at_most(component, digit);
      if (!is_whole_digit) result |= digit_at_most(component, digit - 1);
    }
    return result;
  }

  // Selects the buckets of `set` within the block that starts at `first` and spans the lowest `count` components.
  // Values with the same upper digits share the bitmap operations on those digits.
  Formula by_digits(std::span<const ClosedRange> set, size_t count, int64_t first) const {
    const Component& component = components_[count - 1];
    const int64_t weight = component.weight;
    const int64_t last = first + weight * component.base - 1;
    Formula result;
    BucketSet whole_digits;
    int64_t digit = 0;
    for (const ClosedRange& range : overlapping(set, first, last)) {
      digit = std::max(digit, (range.first - first) / weight);
      for (; digit < component.base && first + digit * weight <= range.last; ++digit) {
        const int64_t start = first + digit * weight;
        if (range.first <= start && start + weight - 1 <= range.last) {
          add_buckets(whole_digits, digit, digit);
        } else {
          result |= digits_in(component, {{digit, digit}}) & by_digits(set, count - 1, start);
        }
      }
    }
    return std::move(result) | digits_in(component, whole_digits);
  }

 private:
  Formula digit_at_most(const Component& component, int64_t digit) const {
    if (digit < 0 || digit + 1 == component.base) return Formula::constant(digit >= 0);
    return statistics_.read(component.first_bitmap + digit, ordinary_rows_);
  }

  Formula digits_in(const Component& component, const BucketSet& digits) const {
    Formula result;
    int64_t count = 0;
    for (const auto& [first, last] : digits) {
      count += last - first + 1;
      if (component.is_cumulative) result |= digit_at_most(component, last) & ~digit_at_most(component, first - 1);
    }
    if (component.is_cumulative) return result;
    const auto add = [&](int64_t first, int64_t last) {
      for (int64_t digit = first; digit <= last; ++digit)
        result |= statistics_.read(component.first_bitmap + digit, ordinary_rows_);
    };
    if (count * 2 <= component.base) {
      for (const auto& [first, last] : digits) add(first, last);
      return result;
    }
    int64_t next = 0;
    for (const auto& [first, last] : digits) add(std::exchange(next, last + 1), first - 1);
    add(next, component.base - 1);
    return ~std::move(result);
  }

  const std::vector<Component>& components_;
  const BitmapStatistics& statistics_;
  int64_t buckets_;
  double ordinary_rows_;
};

SlicedLayout::SlicedLayout(uint32_t buckets, const Base& base, Encoding encoding)
    : buckets_(buckets), encoding_(encoding) {
  uint64_t weight = 1;
  for (const uint32_t component : base) {
    const uint32_t bitmaps = bitmaps_of(component, encoding);
    components_.push_back({component, static_cast<uint32_t>(weight), null_bitmap_, bitmaps < component});
    null_bitmap_ += bitmaps;
    weight = std::min<uint64_t>(weight * component, max_sliced_buckets);
  }
}

void SlicedLayout::build(std::span<const uint32_t> bucket_of_row, const BitmapConsumer& consume) const {
  TrackedVector<uint32_t> digits(bucket_of_row.size());
  for (const Component& component : components_) {
    std::ranges::transform(bucket_of_row, digits.begin(), [&](uint32_t bucket) {
      return bucket < buckets_ ? bucket / component.weight % component.base : deleted_bucket;
    });
    Bitset so_far(digits.size());
    partition_rows(digits, bitmaps_of(component.base, encoding_), [&](const Bitmap& of_digit) {
      if (!component.is_cumulative) return consume(of_digit);
      combine_into(so_far, Operation::Or, of_digit);
      consume(Bitmap::of_bits(so_far));
    });
  }
  std::ranges::transform(bucket_of_row, digits.begin(), [&](uint32_t bucket) { return bucket - buckets_; });
  partition_rows(digits, 2, consume);
}

// Widens each range to whole multiples of `unit`, so that the components below it are not read.
Retrieval SlicedLayout::retrieve_rounded(const BucketSet& buckets, uint32_t unit,
                                         const BitmapStatistics& statistics) const {
  BucketSet picked;
  for (const auto& [first, last] :
       buckets_ == 0 ? std::span<const ClosedRange>() : overlapping(buckets, 0, buckets_ - 1))
    add_buckets(picked, first / unit * unit, std::min<int64_t>((last / unit + 1) * unit, buckets_) - 1);
  double selectivity = statistics.selectivity_of(picked);
  const Reader reader(*this, statistics);
  const bool by_ranges = encoding_ == Encoding::Range && picked.size() == 1 &&
                         (picked[0].last - picked[0].first >= components_[0].base || components_.size() == 1);
  Formula formula;
  if (by_ranges) {
    formula = reader.at_most(picked[0].last) & ~reader.at_most(picked[0].first - 1);
  } else {
    // Numbers after the last bucket have no rows, so including them is harmless and simplifies the formula.
    if (!picked.empty() && picked.back().last + 1 == buckets_) picked.back().last = INT64_MAX;
    formula = reader.by_digits(picked, components_.size(), 0);
  }
  const bool selects_zeros = formula.value_for_zeros();
  for (const uint32_t bucket : {buckets_, buckets_ + 1}) {
    Formula own = statistics.read(null_bitmap_ + (bucket - buckets_));
    formula = with_separate_bucket(std::move(formula), selects_zeros, buckets, bucket, std::move(own));
    if (has_bucket(buckets, bucket)) selectivity += statistics.selectivity_of(std::array{ClosedRange{bucket, bucket}});
  }
  return {std::move(formula), selectivity, by_ranges ? "range evaluation" : "evaluation by digits"};
}

Retrieval SlicedLayout::retrieve(const BucketSet& buckets, const BitmapStatistics& statistics) const {
  return retrieve_rounded(buckets, 1, statistics);
}

std::vector<Retrieval> SlicedLayout::coarser_filters(const BucketSet& buckets,
                                                     const BitmapStatistics& statistics) const {
  // Once rounded, a long list covers nearly every bucket, and planning it for each component would be slow.
  constexpr size_t max_ranges = 64;
  if (buckets.size() > max_ranges) return {};
  std::vector<Retrieval> filters;
  for (const Component& component : std::span(components_).subspan(1)) {
    if (component.weight >= buckets_) break;
    filters.push_back(retrieve_rounded(buckets, component.weight, statistics));
    filters.back().method = "coarse filter on the upper components";
  }
  return filters;
}

std::string SlicedLayout::describe() const {
  std::string base;
  for (const Component& component : components_)
    base = fmt::format("{}{}{}", component.base, base.empty() ? "" : ",", base);
  return fmt::format("base <{}>, {}-encoded", base, encoding_ == Encoding::Range ? "range" : "equality");
}

std::string SlicedLayout::name_of_bitmap(uint32_t bitmap, const BucketLabel& /*label*/) const {
  if (bitmap >= null_bitmap_) return bitmap == null_bitmap_ ? "NULL" : "outliers";
  const auto above = std::ranges::upper_bound(components_, bitmap, {}, &Component::first_bitmap);
  const Component& component = *std::prev(above);
  return fmt::format("digit{}{}{}", above - components_.begin(), component.is_cumulative ? "<=" : "=",
                     bitmap - component.first_bitmap);
}

void SlicedLayout::write(ByteWriter& out) const {
  out.fixed(encoding_);
  out.count(components_.size());
  for (const Component& component : components_) out.count(component.base);
}

std::shared_ptr<const Layout> SlicedLayout::read(ByteReader& in, uint32_t buckets) {
  const auto encoding = in.fixed<Encoding>();
  Base base;
  for (uint64_t count = in.count(); count > 0; --count) base.push_back(in.count());
  if (encoding > Encoding::Equality || base.empty() || std::ranges::min(base) < 2 || capacity_of(base) < buckets ||
      space_of(base, encoding) > max_listed_buckets)
    throw Error(sqlstate::data_corrupted, "an index has a malformed base");
  return std::make_shared<SlicedLayout>(buckets, base, encoding);
}

}  // namespace coppice::index

#include "index/bitmap/design/domain.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "common/text/value_text.h"
#include "common/types/ordering.h"
#include "common/vectors/vector_builder.h"

namespace coppice::index {
namespace {

constexpr auto is_less = [](auto a, auto b) { return comparable(a) < comparable(b); };

// Returns the position of the last of `size` ascending values that is at most `value`, or 0 if there is none. The loop
// has no branch to mispredict.
template <typename T>
uint32_t last_at_most(const T* sorted, uint32_t size, T value) {
  uint32_t low = 0;
  while (size > 1) {
    const uint32_t half = size / 2;
    low += is_less(value, sorted[low + half]) ? 0 : half;
    size -= half;
  }
  return low;
}

uint64_t distance(int64_t from, int64_t to) {
  return static_cast<uint64_t>(to) - static_cast<uint64_t>(from);
}

}  // namespace

Vector sorted_values(const Vector& values, Repeats repeats) {
  return with_physical_type(values.type(), [&]<typename T>() {
    TrackedVector<T> kept;
    for (size_t row = 0; row < values.size(); ++row) {
      if (!values.is_null(row)) kept.push_back(values.data<T>()[row]);
    }
    std::sort(kept.begin(), kept.end(), is_less);
    VectorBuilder sorted(values.type());
    for (size_t i = 0; i < kept.size(); ++i) {
      if (repeats == Repeats::Keep || i == 0 || is_less(kept[i - 1], kept[i])) sorted.append(kept[i]);
    }
    return sorted.finish();
  });
}

size_t count_below(const Vector& sorted, const Value& value) {
  return with_physical_type(sorted.type(), [&]<typename T>() -> size_t {
    const T* first = sorted.data<T>();
    return std::lower_bound(first, first + sorted.size(), value.as<T>(), is_less) - first;
  });
}

Domain Domain::of_values(Vector values) {
  const auto size = static_cast<uint32_t>(values.size());
  return {Form::Values, std::move(values), size};
}

Domain Domain::of_bins(Vector edges, Value max) {
  Domain domain = of_values(std::move(edges));
  domain.form_ = Form::Bins;
  domain.max_ = std::move(max);
  return domain;
}

Domain Domain::of_offsets(Type type, int64_t origin, uint32_t size) {
  const auto existing = static_cast<uint32_t>(std::min<Int128>(size, Int128{INT64_MAX} - origin + 1));
  Domain domain(Form::Offsets, Vector(type, 0), existing);
  domain.origin_ = origin;
  return domain;
}

Domain Domain::read(ByteReader& in) {
  const auto form = in.fixed<Form>();
  Vector listed = in.vector();
  if (form == Form::Values) return of_values(std::move(listed));
  if (form == Form::Bins && listed.size() > 0) return of_bins(std::move(listed), in.value());
  if (form != Form::Offsets || listed.type().physical() != Physical::Int64)
    throw Error(sqlstate::data_corrupted, "an index has a domain of no known form");
  const auto origin = in.fixed<int64_t>();
  return of_offsets(listed.type(), origin, in.fixed<uint32_t>());
}

void Domain::write(ByteWriter& out) const {
  out.fixed(form_);
  out.vector(listed_);
  if (form_ == Form::Bins) out.value(max_);
  if (form_ != Form::Offsets) return;
  out.fixed(origin_);
  out.fixed(size_);
}

Value Domain::lowest(uint32_t bucket) const {
  if (bucket == null_bucket()) return Value::null(type());
  return form_ == Form::Offsets ? Value::of(type(), origin_ + bucket) : listed_.value(bucket);
}

bool Domain::match_values(const ValueSet& set, BucketMatch& match) const {
  size_t members = 0;
  for (const ClosedRange& range : set.positions_in(listed_)) {
    add_buckets(match.possible, range.first, range.last);
    members += range.last - range.first + 1;
  }
  return members != set.ranges().size() || !std::ranges::all_of(set.ranges(), is_single_value);
}

bool Domain::match_bins(const ValueSet& set, BucketMatch& match) const {
  const Value min = lowest(0);
  const std::optional<Value> end = successor_of(max_);
  bool reaches_outside = false;
  for (const auto& [low, high] : set.ranges()) {
    const bool ends_inside = high && !(max_ < *high);
    reaches_outside |= !low || *low < min || (!ends_inside && high != end);
    if ((low && max_ < *low) || (high && !(min < *high))) continue;
    const auto is_edge = [&](size_t bucket, const Value& value) { return bucket < size_ && lowest(bucket) == value; };
    const size_t edges_below = low ? count_below(listed_, *low) : 0;
    const bool splits_first = edges_below > 0 && !is_edge(edges_below, *low);
    const int64_t first = edges_below - splits_first;
    const int64_t last = (high ? count_below(listed_, *high) : size_) - 1;
    add_buckets(match.possible, first, last);
    if (splits_first) add_buckets(match.candidates, first, first);
    if (ends_inside && !is_edge(last + 1, *high)) add_buckets(match.candidates, last, last);
  }
  return reaches_outside;
}

bool Domain::match_offsets(const ValueSet& set, BucketMatch& match) const {
  const int64_t max = origin_ + (size_ - 1);
  for (const ClosedRange& range : overlapping(set.ordinals(), origin_, max))
    add_buckets(match.possible, std::max(range.first, origin_) - origin_, std::min(range.last, max) - origin_);
  return !set.ordinals().empty() && (set.ordinals().front().first < origin_ || set.ordinals().back().last > max);
}

BucketMatch Domain::match(const ValueSet& set) const {
  BucketMatch match;
  const bool has_outliers = form_ == Form::Values ? match_values(set, match)
                            : form_ == Form::Bins ? match_bins(set, match)
                                                  : match_offsets(set, match);
  if (set.has_null()) add_buckets(match.possible, null_bucket(), null_bucket());
  if (has_outliers) add_buckets(match.possible, outlier_bucket(), outlier_bucket());
  if (has_outliers && !set.has_every_value()) add_buckets(match.candidates, outlier_bucket(), outlier_bucket());
  return match;
}

std::string Domain::describe() const {
  if (form_ == Form::Offsets) return fmt::format("{} values from {}", size_, to_sql(lowest(0)));
  return fmt::format("{} {}{}", size_, form_ == Form::Bins ? "bin" : "value", size_ == 1 ? "" : "s");
}

std::string Domain::label(ClosedRange buckets) const {
  if (buckets.first == outlier_bucket()) return "outliers";
  std::string low = to_sql(lowest(buckets.first));
  if (form_ != Form::Bins || buckets.first == null_bucket())
    return buckets.first == buckets.last ? low : low + ".." + to_sql(lowest(buckets.last));
  if (buckets.last + 1 == size_) return fmt::format("[{}, {}]", low, to_sql(max_));
  return fmt::format("[{}, {})", low, to_sql(lowest(buckets.last + 1)));
}

Locator::Locator(Domain domain) : domain_(std::move(domain)) {
  const uint32_t size = domain_.size();
  if (domain_.form() != Domain::Form::Values || domain_.type().physical() != Physical::Int64 || size == 0) return;
  const auto* values = domain_.listed().data<int64_t>();
  const uint64_t span = distance(values[0], values[size - 1]);
  if (span > std::max<uint64_t>(1 << 17, uint64_t{4} * size)) return;
  bucket_at_offset_.assign(span + 1, domain_.outlier_bucket());
  for (uint32_t bucket = 0; bucket < size; ++bucket) bucket_at_offset_[values[bucket] - values[0]] = bucket;
}

template <typename T>
void Locator::search(const Vector& values, uint32_t* buckets) const {
  const T* listed = domain_.listed().data<T>();
  const bool is_binned = domain_.form() == Domain::Form::Bins;
  const T max = domain_.max_.as<T>();
  for (size_t row = 0; row < values.size(); ++row) {
    const T value = values.data<T>()[row];
    const uint32_t bucket = last_at_most(listed, domain_.size(), value);
    const bool outside = is_less(value, listed[bucket]) || is_less(is_binned ? max : listed[bucket], value);
    buckets[row] = outside ? domain_.outlier_bucket() : bucket;
  }
}

TrackedVector<uint32_t> Locator::locate(const Vector& values) const {
  TrackedVector<uint32_t> buckets(values.size(), domain_.outlier_bucket());
  const bool is_listed = !bucket_at_offset_.empty();
  if (is_listed || domain_.form() == Domain::Form::Offsets) {
    const int64_t origin = is_listed ? domain_.listed().data<int64_t>()[0] : domain_.origin_;
    const uint64_t span = is_listed ? bucket_at_offset_.size() : domain_.size();
    for (size_t row = 0; row < values.size(); ++row) {
      const uint64_t offset = distance(origin, values.data<int64_t>()[row]);
      if (offset < span) buckets[row] = is_listed ? bucket_at_offset_[offset] : offset;
    }
  } else if (domain_.size() > 0) {
    with_physical_type(values.type(), [&]<typename T>() { search<T>(values, buckets.data()); });
  }
  for (size_t row = 0; values.nulls() && row < values.size(); ++row) {
    if (values.is_null(row)) buckets[row] = domain_.null_bucket();
  }
  return buckets;
}

}  // namespace coppice::index

#include "index/bitmap/design/profile.h"

#include <array>

#include "common/types/hash.h"
#include "common/types/ordering.h"
#include "common/vectors/vector_builder.h"

namespace coppice::index {
namespace {

// Large enough for several sampled values per bin, even with the maximum number of bins.
constexpr double sample_size = 8 * max_listed_buckets;

class Profiler {
 public:
  explicit Profiler(Type type) : distinct_(type), sample_(type) {}

  void add(const Vector& values, Rows entries, double all_entries) {
    distinct_.add(values);
    with_physical_type(values.type(), [&]<typename T>() { widen_bounds<T>(values); });
    // Sample one entry per stride at a pseudo-random offset, so that a periodic pattern in the rows cannot bias the
    // sample.
    const auto stride = static_cast<size_t>(all_entries / sample_size) + 1;
    for (size_t start = 0; start < entries.size(); start += stride) {
      const size_t place = start + hash_of(++draws_) % stride;
      if (place < entries.size()) sample_.append_row(values, entries[place]);
    }
  }

  Profile finish() {
    if (min_) sample_.append_value(*min_);
    if (max_) sample_.append_value(*max_);
    return {distinct_.domain(), sorted_values(sample_.finish(), Repeats::Keep)};
  }

 private:
  template <typename T>
  void widen_bounds(const Vector& values) {
    size_t row = 0;
    while (row < values.size() && values.is_null(row)) ++row;
    if (row == values.size()) return;
    T least = values.data<T>()[row];
    T greatest = least;
    for (; row < values.size(); ++row) {
      if (values.is_null(row)) continue;
      const T value = values.data<T>()[row];
      if (comparable(value) < comparable(least)) least = value;
      if (comparable(greatest) < comparable(value)) greatest = value;
    }
    if (Value low = Value::of(values.type(), least); !min_ || low < *min_) min_ = std::move(low);
    if (Value high = Value::of(values.type(), greatest); !max_ || *max_ < high) max_ = std::move(high);
  }

  DistinctValues distinct_;
  VectorBuilder sample_;
  std::optional<Value> min_;
  std::optional<Value> max_;
  int64_t draws_ = 0;
};

}  // namespace

void DistinctValues::add(const Vector& values) {
  if (!known_) return;
  const TrackedVector<uint32_t> buckets = known_->locate(values);
  TrackedVector<uint32_t> unknown;
  for (uint32_t row = 0; row < buckets.size(); ++row) {
    if (buckets[row] == known_->domain().outlier_bucket()) unknown.push_back(row);
  }
  if (unknown.empty()) return;
  const std::array parts{known_->domain().listed(), values.gather(unknown)};
  Vector all = sorted_values(concatenate(values.type(), parts), Repeats::Drop);
  known_.reset();
  if (all.size() <= max_listed_buckets) known_.emplace(Domain::of_values(std::move(all)));
}

std::vector<Profile> profile_keys(const KeyReader& reader, const expression::Exprs& keys) {
  std::vector<Profiler> profilers;
  profilers.reserve(keys.size());
  for (const expression::ExprPtr& key : keys) profilers.emplace_back(key->type);
  reader.for_all_keys([&](const KeyBlock& block, double all_entries) {
    for (size_t key = 0; key < keys.size(); ++key) profilers[key].add(block.keys[key], block.entries, all_entries);
  });
  std::vector<Profile> profiles;
  profiles.reserve(keys.size());
  for (Profiler& profiler : profilers) profiles.push_back(profiler.finish());
  return profiles;
}

}  // namespace coppice::index

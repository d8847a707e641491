#pragma once

#include <optional>
#include <vector>

#include "index/bitmap/design/domain.h"
#include "index/bitmap/design/key_reader.h"

namespace coppice::index {

/// Collects the distinct values of many vectors, and gives up once there are more than max_listed_buckets.
class DistinctValues {
 public:
  explicit DistinctValues(Type type) : known_(Domain::of_values(Vector(type, 0))) {}

  void add(const Vector& values);

  /// Returns nullopt if there are too many values.
  std::optional<Domain> domain() const { return known_ ? std::optional(known_->domain()) : std::nullopt; }

 private:
  std::optional<Locator> known_;
};

/// What the designer knows about the non-NULL values of one key.
struct Profile {
  std::optional<Domain> values;  ///< all the distinct values, if they are few enough to list
  Vector sample;                 ///< sorted, with duplicates; it includes the minimum and the maximum

  Type type() const { return sample.type(); }
  Value min() const { return sample.value(0); }
  Value max() const { return sample.value(sample.size() - 1); }
};

/// Profiles each of `keys`, which must be the reader's keys, in one pass over all rows.
std::vector<Profile> profile_keys(const KeyReader& reader, const expression::Exprs& keys);

}  // namespace coppice::index

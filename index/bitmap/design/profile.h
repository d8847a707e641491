#pragma once

#include <optional>
#include <vector>

#include "index/bitmap/design/domain.h"
#include "index/bitmap/design/key_reader.h"

namespace coppice::index {

/// Gathers the different values of many vectors, while there are at most max_listed_buckets.
class DistinctValues {
 public:
  explicit DistinctValues(Type type) : known_(Domain::of_values(Vector(type, 0))) {}

  void add(const Vector& values);

  /// Nothing where there are too many.
  std::optional<Domain> domain() const { return known_ ? std::optional(known_->domain()) : std::nullopt; }

 private:
  std::optional<Locator> known_;
};

/// What the designer knows of one key's values, NULL aside.
struct Profile {
  std::optional<Domain> values;  ///< all of them, where they are few enough to list
  Vector sample;                 ///< sorted, with repeats; it starts with the least value and ends with the greatest

  Type type() const { return sample.type(); }
  Value min() const { return sample.value(0); }
  Value max() const { return sample.value(sample.size() - 1); }
};

/// One for each of `keys`, which are the reader's, from a pass over all the rows.
std::vector<Profile> profile_keys(const KeyReader& reader, const expression::Exprs& keys);

}  // namespace coppice::index

#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "expression/tree/expr.h"
#include "index/bitmap/design/domain.h"
#include "index/bitmap/design/options.h"
#include "index/bitmap/kinds/layout.h"

namespace coppice::index {

/// The table-wide part of an index on one key, or on the levels of one hierarchy: its buckets and its bitmaps.
struct Design {
  IndexKind kind = IndexKind::Equality;
  expression::Exprs keys;
  std::vector<Domain> domains;  ///< one for each key

  /// With several keys, a bucket is a combination of their buckets that occurs, so the levels need not truly nest.
  std::optional<Domain> paths;

  std::shared_ptr<const Layout> layout;
  uint32_t workload_queries = 0;  ///< how many recorded conditions it was fitted to

  static Design read(ByteReader& in);
  void write(ByteWriter& out) const;

  const Domain& buckets() const { return paths ? *paths : domains.front(); }
  HistogramBars bars() const { return {buckets().size(), layout->bitmap_count()}; }

  /// For the condition that key number `level` is in `set`.
  BucketMatch match(size_t level, const ValueSet& set) const;

  /// For any condition that reads only the key, by trying it on each listed value. Nothing where that cannot be done.
  std::optional<BucketMatch> match_by_trial(size_t level, const expression::ExprPtr& condition) const;

  /// Such as "binned (amount): 100 bins, a bitmap each".
  std::string describe() const;
  std::string name_of_bitmap(uint32_t bitmap) const;
};

/// A path is a HUGEINT with this many bits for the bucket of each level, the coarsest highest.
inline constexpr int path_step_bits = 16;

inline uint32_t step_of_path(Int128 path, size_t level, size_t levels) {
  return static_cast<uint16_t>(path >> (path_step_bits * (levels - 1 - level)));
}

/// Finds the buckets of a design's keys. Any thread may use it.
class BucketFinder {
 public:
  explicit BucketFinder(const Design& design);

  /// `keys` has a vector for each of the design's keys.
  TrackedVector<uint32_t> buckets_of(std::span<const Vector> keys) const;
  Vector paths_of(std::span<const Vector> keys) const;

 private:
  std::vector<Locator> levels_;
  std::optional<Locator> paths_;
};

}  // namespace coppice::index

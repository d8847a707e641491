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

/// The part of an index that is the same for every segment: its buckets, and which bitmaps it keeps for them. A design
/// covers one key, or the levels of one hierarchy.
struct Design {
  IndexKind kind = IndexKind::Equality;
  expression::Exprs keys;
  std::vector<Domain> domains;  ///< one for each key

  /// Set if there are several keys. A bucket is then a path: a combination of the keys' buckets that occurs in the
  /// data. The levels therefore need not form a strict hierarchy.
  std::optional<Domain> paths;

  std::shared_ptr<const Layout> layout;
  uint32_t workload_queries = 0;  ///< the number of recorded conditions that it was fitted to

  static Design read(ByteReader& in);
  void write(ByteWriter& out) const;

  const Domain& buckets() const { return paths ? *paths : domains.front(); }
  HistogramBars bars() const { return {buckets().size(), layout->bitmap_count()}; }

  /// Returns the buckets for the condition that key number `level` is in `set`.
  BucketMatch match(size_t level, const ValueSet& set) const;

  /// Returns the buckets for any condition that reads only that key, by evaluating it on each listed value. Returns
  /// nullopt if that is not possible, for example if the key is binned or the condition can fail.
  std::optional<BucketMatch> match_by_evaluation(size_t level, const expression::ExprPtr& condition) const;

  /// Returns text such as "binned (amount): 100 bins, a bitmap each".
  std::string describe() const;
  std::string name_of_bitmap(uint32_t bitmap) const;
};

/// A path is a HUGEINT that has this many bits for each level's bucket. The coarsest level is in the highest bits.
inline constexpr int path_step_bits = 16;

inline uint32_t step_of_path(Int128 path, size_t level, size_t levels) {
  return static_cast<uint16_t>(path >> (path_step_bits * (levels - 1 - level)));
}

/// Maps key values to a design's buckets. Thread-safe.
class BucketFinder {
 public:
  explicit BucketFinder(const Design& design);

  /// `keys` must have one vector for each of the design's keys.
  TrackedVector<uint32_t> buckets_of(std::span<const Vector> keys) const;
  Vector paths_of(std::span<const Vector> keys) const;

 private:
  std::vector<Locator> levels_;
  std::optional<Locator> paths_;
};

}  // namespace coppice::index

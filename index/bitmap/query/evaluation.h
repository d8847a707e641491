#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "common/runtime/query_context.h"
#include "common/vectors/bitset.h"
#include "index/bitmap/codecs/union.h"
#include "index/bitmap/query/statistics.h"
#include "storage/segments/segment.h"

namespace coppice::index {

/// Evaluates formulas on one segment, which has a file in every index that they read. Each bitmap is fetched once.
///
/// Compressed bitmaps are combined as they are while that is faster than a pass over plain words. Otherwise they go
/// into plain accumulators, which fit the processor's cache.
class SegmentEvaluator {
 public:
  /// `scratch` holds spare accumulators, which are worth keeping from one segment to the next.
  SegmentEvaluator(const storage::Segment& segment, std::vector<Bitset>& scratch, QueryContext& context)
      : segment_(segment.id()), rows_(segment.rows()), scratch_(scratch), context_(context) {}

  /// `formula` without the bitmaps that are empty or full in this segment. The functions below take any formula, but
  /// are faster after this.
  Formula reduce(const Formula& formula) const;

  void evaluate(const Formula& formula, Bitset& out);

  /// The rows that `formula` picks, of all or of those in `among`.
  uint64_t count(const Formula& formula);
  uint64_t count(const Formula& formula, const Bitset& among);

  /// For EXPLAIN: the codecs that `formula` reads here, and how it is evaluated.
  std::string describe(const Formula& formula, bool is_counted) const;

 private:
  class Accumulator;

  const SegmentBitmaps& file_of(const Formula& leaf) const { return leaf.source->files().at(segment_); }
  const BitmapInfo& info_of(const Formula& leaf) const;
  const Bitmap& fetch(const Formula& leaf);

  UnionStrategy strategy_for(const Formula& formula) const;
  bool stays_compressed(const Formula& formula, bool is_counted) const;
  Bitmap evaluate_compressed(const Formula& formula);
  void intersect(const std::vector<Formula>& terms, Bitset& out);
  void apply(Operation operation, const Formula& term, Bitset& out);

  storage::SegmentId segment_;
  uint32_t rows_;
  std::vector<Bitset>& scratch_;
  QueryContext& context_;
  std::map<std::pair<const BitmapStatistics*, uint32_t>, Bitmap> fetched_;
};

}  // namespace coppice::index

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

/// Evaluates formulas on one segment. Every index that they read must have a file for that segment. Each bitmap is
/// fetched only once.
///
/// Bitmaps are combined in compressed form if that is expected to be faster than a pass over uncompressed words.
/// Otherwise they are combined in uncompressed accumulators, which fit in the CPU cache.
class SegmentEvaluator {
 public:
  /// `scratch` holds spare accumulators. Reuse it from one segment to the next to avoid allocations.
  SegmentEvaluator(const storage::Segment& segment, std::vector<Bitset>& scratch, QueryContext& context)
      : segment_(segment.id()), rows_(segment.rows()), scratch_(scratch), context_(context) {}

  /// Simplifies `formula` by replacing the bitmaps that are empty or full in this segment with constants. The functions
  /// below accept any formula, but are faster on a reduced one.
  Formula reduce(const Formula& formula) const;

  void evaluate(const Formula& formula, Bitset& out);

  /// These count the rows that `formula` selects, either in the whole segment or only within `among`.
  uint64_t count(const Formula& formula);
  uint64_t count(const Formula& formula, const Bitset& among);

  /// Returns text for EXPLAIN: the codecs that `formula` reads in this segment, and how it is evaluated.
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

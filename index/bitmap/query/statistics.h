#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "common/types/bytes.h"
#include "index/bitmap/codecs/bitmap.h"
#include "index/bitmap/kinds/bucket_set.h"
#include "index/bitmap/query/formula.h"
#include "storage/catalog/ids.h"
#include "storage/files/part_file.h"

// What the planner knows about stored bitmaps without reading any of them.
namespace coppice::index {

struct Design;

/// The summary of an index's file for one segment. Bitmap `i` is the file's part `i`.
struct FileSummary {
  uint32_t rows = 0;
  std::vector<BitmapInfo> bitmaps;                ///< the bitmaps of all the index's designs, concatenated
  std::vector<std::vector<uint32_t>> histograms;  ///< for each design, the number of rows in each bar

  static FileSummary read(std::string_view bytes);
  std::string write() const;
};

struct SegmentBitmaps {
  storage::PartFilePtr file;
  std::shared_ptr<const FileSummary> summary;

  /// Reads one bitmap through the cache.
  Bitmap load(size_t part, QueryContext& context) const;
};

using IndexFiles = std::unordered_map<storage::SegmentId, SegmentBitmaps>;

/// Maps a design's buckets to the bars of its histogram. NULL and the outliers each have their own bar, after the
/// others.
class HistogramBars {
 public:
  HistogramBars(uint32_t buckets, uint32_t bitmaps);

  uint32_t buckets() const { return buckets_; }
  uint32_t width() const { return 1U << shift_; }
  uint32_t count() const { return ordinary_ + 2; }
  uint32_t of(uint32_t bucket) const { return bucket < buckets_ ? bucket >> shift_ : ordinary_ + (bucket - buckets_); }

 private:
  uint32_t buckets_;
  uint32_t shift_ = 0;
  uint32_t ordinary_ = 0;
};

/// Statistics of the bitmaps of one design, summed over all segments.
class BitmapStatistics {
 public:
  /// `design` and `files` must outlive this object. The design is number `position` in its index, and its bitmaps start
  /// at `first_part` in each file.
  BitmapStatistics(const Design& design, const IndexFiles& files, size_t position, uint32_t first_part);

  const Design& design() const { return *design_; }
  const IndexFiles& files() const { return *files_; }
  uint32_t part_of(uint32_t bitmap) const { return first_part_ + bitmap; }

  /// rows() counts the rows that have a bucket. rows_in() estimates how many of them are in `buckets`, and is exact for
  /// NULL and the outliers.
  double rows() const { return rows_before_.back(); }
  double rows_in(std::span<const ClosedRange> buckets) const;
  double selectivity_of(std::span<const ClosedRange> buckets) const { return rows_in(buckets) / std::max(rows(), 1.0); }

  /// Returns a formula that reads the bitmap, or a constant if the bitmap is empty or has `all` bits set.
  Formula read(uint32_t bitmap, double all) const;
  Formula read(uint32_t bitmap) const { return read(bitmap, rows()); }

  uint64_t bytes(uint32_t bitmap) const { return totals_[bitmap].bytes; }

  /// Estimates the nanoseconds that it takes to combine the bitmap with others, once it is cached.
  double time(uint32_t bitmap) const { return totals_[bitmap].time; }

  /// Checks only one segment, and assumes the same of the others.
  bool is_cached(uint32_t bitmap) const;

 private:
  struct Total {
    uint64_t ones = 0;
    uint64_t bytes = 0;
    double time = 0;
    const storage::PartFile* sample_file = nullptr;  // a file in which the bitmap is not empty
  };

  double rows_below(int64_t bucket) const;

  const Design* design_;
  const IndexFiles* files_;
  uint32_t first_part_;
  HistogramBars bars_;
  std::vector<Total> totals_;
  std::vector<double> rows_before_;
};

/// Estimates the nanoseconds that it takes to evaluate `formula` on every segment, once its bitmaps are cached.
double evaluation_time(const Formula& formula);

}  // namespace coppice::index

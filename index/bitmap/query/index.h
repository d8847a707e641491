#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "index/bitmap/design/design.h"
#include "index/bitmap/query/statistics.h"
#include "storage/catalog/structure.h"
#include "storage/segments/segment.h"

namespace coppice::index {

/// The parsed form of an index's Structure::design.
struct IndexDesign {
  Definition definition;
  std::vector<Design> designs;
  uint64_t rows = 0;  ///< the table's row count when the designs were chosen

  static IndexDesign read(std::string_view bytes);
  std::string write() const;
};

/// One version of a stored index, ready for planning.
class Index {
 public:
  /// Returns the Index for `structure`. It is created on first use, and cached with the structure.
  static std::shared_ptr<const Index> of(const storage::Structure& structure);

  explicit Index(const storage::Structure& structure);
  Index(const Index&) = delete;
  Index& operator=(const Index&) = delete;

  const std::string& name() const { return name_; }
  const IndexDesign& design() const { return design_; }
  const IndexFiles& files() const { return files_; }

  /// One for each design.
  const std::vector<BitmapStatistics>& statistics() const { return statistics_; }

  bool covers(storage::SegmentId segment) const { return files_.contains(segment); }
  void note_use() const { ++*uses_; }
  /// Returns the approximate memory held.
  size_t bytes() const;

 private:
  std::string name_;
  IndexDesign design_;
  IndexFiles files_;
  std::vector<BitmapStatistics> statistics_;
  std::shared_ptr<std::atomic<uint64_t>> uses_;
};

using IndexPtr = std::shared_ptr<const Index>;

/// Returns whether all the indexes have bitmaps for the segment.
inline bool all_cover(const std::vector<IndexPtr>& indexes, const storage::Segment& segment) {
  return std::ranges::all_of(indexes, [id = segment.id()](const IndexPtr& index) { return index->covers(id); });
}

}  // namespace coppice::index

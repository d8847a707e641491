#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "common/types/bytes.h"
#include "storage/segments/segment_body.h"

namespace coppice::storage {

/// Returns the limit on the uncompressed size of one block of all columns together. Wide rows therefore make shorter
/// segments.
size_t block_bytes_limit();

/// Writes one segment's file. If the writer is destroyed before `finish`, the file is removed.
class SegmentWriter {
 public:
  SegmentWriter(Store& store, size_t column_count);

  uint32_t rows() const { return rows_; }

  /// Adds `count` blocks to each column, encoding them in parallel. Only a segment's last block may be partly filled.
  void add_blocks(size_t count, const std::function<Vector(size_t block, size_t column)>& values_of,
                  QueryContext& context);

  NewSegment finish();

 private:
  PartFileWriter file_;
  std::vector<ByteWriter> zones_;  // for each column
  uint32_t rows_ = 0;
  uint64_t plain_bytes_ = 0;
};

}  // namespace coppice::storage

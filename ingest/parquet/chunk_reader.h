#pragma once

#include <optional>

#include "common/vectors/vector.h"
#include "ingest/parquet/metadata.h"

namespace coppice::ingest::parquet {

/// Reads one column of one row group. It holds one page in memory at a time.
class ChunkReader {
 public:
  ChunkReader(const RandomAccess& file, const ColumnSchema& column, const ColumnChunk& chunk, uint64_t rows);

  /// Returns the next `count` values. Their type is type_of(column).
  Vector read(size_t count);

  /// Returns false if every value read so far is known to pass fits_type.
  bool may_have_invalid_values() const { return may_have_invalid_values_; }

 private:
  /// A page's bytes, decompressed.
  struct Page {
    std::shared_ptr<std::byte> memory;
    std::string_view bytes;
  };

  void read_page();
  Page load_page(const PageHeader& header, uint64_t offset) const;
  Vector decode_data(const PageHeader& header, const Page& page);
  Vector decode(Encoding encoding, const Page& page, std::string_view data, size_t count);

  const RandomAccess& file_;
  const ColumnSchema& column_;
  Type type_;
  Codec codec_;
  uint64_t next_page_;
  uint64_t rows_to_decode_;
  std::optional<Vector> dictionary_;
  Vector unread_;
  bool may_have_invalid_values_ = false;
};

}  // namespace coppice::ingest::parquet

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ingest/file.h"

// The parts of Parquet's Thrift structures that a reader needs. The enumerations keep the format's numbers.
namespace coppice::ingest::parquet {

enum class Stored : int32_t { Boolean, Int32, Int64, Int96, Float, Double, Bytes, FixedBytes };
enum class Codec : int32_t { None, Snappy, Gzip, Lzo, Brotli, FramedLz4, Zstd, Lz4 };
enum class PageKind : int32_t { Data, Index, Dictionary, DataV2 };

enum class Encoding : int32_t {
  Plain = 0,
  PlainDictionary = 2,
  Runs = 3,
  BitPacked = 4,
  DeltaIntegers = 5,
  DeltaLengths = 6,
  DeltaBytes = 7,
  RunsDictionary = 8,
  ByteStreamSplit = 9,
};

/// What the stored values stand for, from the logical type or else the older converted type.
enum class Meaning : uint8_t { None, Decimal, Date, Time, Timestamp, Integer, Uuid, HalfFloat, Interval };

/// A column at the top of the schema.
struct ColumnSchema {
  std::string name;
  bool is_nested = false;
  bool is_optional = false;
  size_t leaf = 0;  ///< its position among a row group's chunks
  Stored stored = Stored::Boolean;
  int64_t fixed_length = 0;
  Meaning meaning = Meaning::None;
  int64_t precision = 0;
  int64_t scale = 0;
  int64_t ticks_per_second = 1;
  int64_t bits = 0;
  bool is_signed = true;
};

struct ColumnChunk {
  Codec codec = Codec::None;
  uint64_t first_page = 0;
  uint64_t unpacked_bytes = 0;
};

struct RowGroup {
  uint64_t rows = 0;
  std::vector<ColumnChunk> chunks;
};

struct Footer {
  std::vector<ColumnSchema> columns;
  std::vector<RowGroup> row_groups;
};

struct PageHeader {
  size_t header_bytes = 0;
  PageKind kind = PageKind::Data;
  size_t unpacked_bytes = 0;
  size_t packed_bytes = 0;
  std::optional<uint32_t> checksum;
  size_t values = 0;
  Encoding encoding = Encoding::Plain;
  Encoding level_encoding = Encoding::Runs;

  // The second version keeps its levels in front of the compressed part.
  size_t definition_bytes = 0;
  size_t repetition_bytes = 0;
  bool is_compressed = true;
};

Footer read_footer(const RandomAccess& file);

/// The page's packed bytes are sure to lie within the file.
PageHeader read_page_header(const RandomAccess& file, uint64_t offset);

/// Throws 22P04.
[[noreturn]] void refuse_damaged(std::string_view reason);

}  // namespace coppice::ingest::parquet

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ingest/file.h"

// The parts of Parquet's Thrift structures that a reader needs. The enumerations keep the format's numbers.
namespace coppice::ingest::parquet {

enum class PhysicalType : int32_t { Boolean, Int32, Int64, Int96, Float, Double, Bytes, FixedBytes };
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

/// How to interpret the stored values. It comes from the logical type or, failing that, from the older converted type.
enum class LogicalType : uint8_t { None, Decimal, Date, Time, Timestamp, Integer, Uuid, HalfFloat, Interval };

/// A top-level column of the schema.
struct ColumnSchema {
  std::string name;
  bool is_nested = false;
  bool is_optional = false;
  size_t leaf = 0;  ///< the column's position among a row group's chunks
  PhysicalType physical_type = PhysicalType::Boolean;
  int64_t fixed_length = 0;
  LogicalType logical_type = LogicalType::None;
  int64_t precision = 0;
  int64_t scale = 0;
  int64_t ticks_per_second = 1;
  int64_t bits = 0;
  bool is_signed = true;
};

struct ColumnChunk {
  Codec codec = Codec::None;
  uint64_t first_page = 0;
  uint64_t uncompressed_bytes = 0;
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
  size_t uncompressed_bytes = 0;
  size_t compressed_bytes = 0;
  std::optional<uint32_t> checksum;
  size_t values = 0;
  Encoding encoding = Encoding::Plain;
  Encoding level_encoding = Encoding::Runs;

  // A version 2 data page stores its levels uncompressed, before the compressed part. These are their sizes.
  size_t definition_bytes = 0;
  size_t repetition_bytes = 0;
  bool is_compressed = true;
};

Footer read_footer(const RandomAccess& file);

/// Also checks that the page's compressed bytes lie within the file.
PageHeader read_page_header(const RandomAccess& file, uint64_t offset);

/// Throws `bad_file_format`, saying that the Parquet file is damaged.
[[noreturn]] void throw_damaged(std::string_view reason);

}  // namespace coppice::ingest::parquet

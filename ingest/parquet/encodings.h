#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "common/runtime/memory.h"
#include "common/vectors/text_arena.h"
#include "ingest/parquet/metadata.h"

// Every input here lies in a tracked allocation, so it may be read a little past its end.
namespace coppice::ingest::parquet {

/// The values of a page as they are stored, whatever their encoding.
struct StoredValues {
  size_t count = 0;

  /// Numbers: value `i` is the little-endian bytes at `numbers + i * stride`. A boolean is a 32-bit number.
  const char* numbers = nullptr;
  size_t stride = 0;

  TrackedVector<std::string_view> bytes;  ///< byte arrays, of any or of fixed length
  std::shared_ptr<TextArena> memory = std::make_shared<TextArena>();
};

/// For any encoding but the dictionary's. The result may point into `data`.
StoredValues decode_values(const ColumnSchema& column, Encoding encoding, std::string_view data, size_t count);

/// The hybrid of runs and bit-packing, in which levels, dictionary codes and some booleans come.
void decode_runs(std::string_view data, unsigned bits, std::span<uint32_t> out);

/// Takes `size` bytes off the front of `data`.
std::string_view take_bytes(std::string_view& data, uint64_t size);

/// Takes a 32-bit length and that many bytes.
std::string_view take_counted_bytes(std::string_view& data);

}  // namespace coppice::ingest::parquet

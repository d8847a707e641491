#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "common/runtime/memory.h"
#include "common/vectors/text_arena.h"
#include "ingest/parquet/metadata.h"

// Decodes Parquet's value encodings. Every input must lie in a tracked allocation, because the decoders read a little
// past its end, into the padding.
namespace coppice::ingest::parquet {

/// The decoded values of a page, still in Parquet's physical type.
struct StoredValues {
  size_t count = 0;

  /// Numbers: value `i` is the little-endian bytes at `numbers + i * stride`. A boolean is a 32-bit number.
  const char* numbers = nullptr;
  size_t stride = 0;

  TrackedVector<std::string_view> bytes;  ///< for byte arrays, of variable or fixed length
  std::shared_ptr<TextArena> memory = std::make_shared<TextArena>();
};

/// Decodes `count` values in any encoding except a dictionary's. The result may point into `data`.
StoredValues decode_values(const ColumnSchema& column, Encoding encoding, std::string_view data, size_t count);

/// Decodes the RLE/bit-packing hybrid, which Parquet uses for levels, dictionary codes and some booleans.
void decode_runs(std::string_view data, unsigned bits, std::span<uint32_t> out);

/// Removes `size` bytes from the front of `data` and returns them. Throws `bad_file_format` if there are too few.
std::string_view take_bytes(std::string_view& data, uint64_t size);

/// Removes a 32-bit length and that many bytes from the front of `data`, and returns the bytes.
std::string_view take_counted_bytes(std::string_view& data);

}  // namespace coppice::ingest::parquet

#pragma once

#include <cstdint>
#include <span>

#include "storage/segments/block.h"

// Filters on the codes of a block. Each clears, in a mask with a bit for every row, the rows that fail.
namespace coppice::exec {

/// The codes from `first` to `first + span`.
struct CodeRange {
  uint32_t first = 0;
  uint32_t span = 0;

  bool has(uint32_t code) const { return code - first <= span; }
};

/// The codes whose bit is set. A code's bit is `code + shift`, or `last` where that is greater or the code is NULL's.
struct CodeBits {
  const uint64_t* words = nullptr;
  uint32_t shift = 0;
  uint32_t last = 0;
  uint32_t null_code = UINT32_MAX;

  /// Where set, the same as a byte for each code that can occur. Plain loads of a table that fits the first-level cache
  /// are faster than gathers.
  const uint8_t* flags = nullptr;

  bool has(uint32_t code) const {
    const uint32_t shifted = code == null_code ? last : code + shift;
    const uint32_t bit = shifted < last ? shifted : last;
    return (words[bit / 64] >> (bit % 64) & 1) != 0;
  }
};

struct Codes {
  const void* data = nullptr;
  size_t width = 0;
  size_t count = 0;

  static Codes of(const storage::Block& block) { return {block.codes.get(), block.code_width, block.rows}; }
  uint32_t at(size_t i) const;

  template <typename Action>
  auto visit(const Action& action) const {
    if (width == 1) return action(static_cast<const uint8_t*>(data));
    if (width == 2) return action(static_cast<const uint16_t*>(data));
    return action(static_cast<const uint32_t*>(data));
  }
};

/// The ranges lie within the codes' width.
void keep_code_ranges(Codes codes, std::span<const CodeRange> ranges, uint64_t* mask);
void keep_code_bits(Codes codes, CodeBits bits, uint64_t* mask);

/// Copies the rows whose bit is set to `out`, which may be where they are, and returns how many. It reads the rows in
/// whole words' worth, and has 16 spare places.
size_t compress_rows(const uint32_t* rows, std::span<const uint64_t> mask, uint32_t* out);

}  // namespace coppice::exec

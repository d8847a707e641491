#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "common/vectors/text_arena.h"
#include "common/vectors/vector.h"

namespace coppice::inline algorithms {

/// Packs the columns of a key into a row of 64-bit words, so that keys can be compared a word at a time. Narrow types
/// and NULL flags share words. Text of up to 15 bytes is stored inline in two words, and longer text as a pointer.
class KeyPacking {
 public:
  explicit KeyPacking(std::span<const Type> types);

  size_t words() const { return words_; }

  /// Packs `count` keys, starting at row `first`, into `rows`. Returns true if any has long text. If none has, two keys
  /// are equal exactly if their words are.
  bool pack(std::span<const Vector> keys, size_t first, size_t count, uint64_t* rows) const;

  /// Compares two packed keys, including the long text that they point to.
  bool equal(const uint64_t* a, const uint64_t* b) const;

  /// Copies a key's long text into `arena`, and makes the key point to the copy.
  void copy_long_text(uint64_t* row, TextArena& arena) const;

  /// Text in the result points into `rows` or at their long text. `owner` must keep both alive.
  std::vector<Vector> unpack(const uint64_t* rows, size_t count, const std::shared_ptr<const void>& owner) const;

 private:
  struct BitPosition {
    uint32_t word = 0;
    uint32_t shift = 0;
  };
  struct Column {
    Type type;
    int bits = 0;
    BitPosition value;
    BitPosition null;  ///< text marks a NULL in its length instead
  };

  bool pack_text(const Column& column, const Vector& values, size_t first, size_t count, uint64_t* rows) const;
  void pack_numbers(const Column& column, const Vector& values, size_t first, size_t count, uint64_t* rows) const;
  Vector unpack_text(const Column& column, const uint64_t* rows, size_t count) const;
  Vector unpack_numbers(const Column& column, const uint64_t* rows, size_t count) const;

  std::vector<Column> columns_;
  size_t text_words_ = 0;  // they come first in a row
  size_t words_ = 0;
};

}  // namespace coppice::inline algorithms

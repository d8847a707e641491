#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "common/vectors/text_arena.h"
#include "common/vectors/vector.h"

namespace coppice::inline algorithms {

/// Lays the columns of a key out as a row of 64-bit words, so that keys compare a word at a time. Narrow types and the
/// bits for NULL share words. Text of up to 15 bytes lies in two words; longer text is pointed to.
class KeyPacking {
 public:
  explicit KeyPacking(std::span<const Type> types);

  size_t words() const { return words_; }

  /// Writes rows `first` to `first + count`. Unless it returns true, for long text, equal keys have equal words.
  bool pack(std::span<const Vector> keys, size_t first, size_t count, uint64_t* rows) const;

  /// Whether two keys are equal, looking at their long text too.
  bool equal(const uint64_t* a, const uint64_t* b) const;

  /// Points a key's long text at a copy in `arena`.
  void copy_long_text(uint64_t* row, TextArena& arena) const;

  /// Text in the result points into `rows`, or where they point; `owner` keeps both alive.
  std::vector<Vector> unpack(const uint64_t* rows, size_t count, const std::shared_ptr<const void>& owner) const;

 private:
  struct Place {
    uint32_t word = 0;
    uint32_t shift = 0;
  };
  struct Column {
    Type type;
    int bits = 0;
    Place value;
    Place null;  ///< text marks a NULL in its length instead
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

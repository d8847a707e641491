#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "common/runtime/memory.h"

namespace coppice::inline common {

/// An uncompressed bit vector. Bit 0 is the lowest bit of the first word, and bits past size() are always zero.
class Bitset {
 public:
  Bitset() = default;
  explicit Bitset(size_t size, bool value = false) { assign(size, value); }

  void assign(size_t size, bool value);

  size_t size() const { return size_; }
  bool test(size_t bit) const { return (words_[bit / 64] >> (bit % 64) & 1) != 0; }
  void set(size_t bit) { words_[bit / 64] |= uint64_t{1} << (bit % 64); }
  void reset(size_t bit) { words_[bit / 64] &= ~(uint64_t{1} << (bit % 64)); }
  size_t count() const;

  std::span<const uint64_t> words() const { return words_; }

  /// A caller that sets bits past size() must call clear_excess afterwards.
  std::span<uint64_t> mutable_words() { return words_; }
  void clear_excess();

  bool operator==(const Bitset&) const = default;

 private:
  TrackedVector<uint64_t> words_;
  size_t size_ = 0;
};

/// Returns the number of set bits in `words`.
size_t count_bits(std::span<const uint64_t> words);

/// Writes `first + position` for each set bit, in ascending order, and returns their number. `out` must have room for
/// 16 entries more than that.
size_t positions_of_bits(std::span<const uint64_t> words, uint32_t first, uint32_t* out);

}  // namespace coppice::inline common

#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace coppice::inline algorithms {

static_assert(std::endian::native == std::endian::little);

/// Loads `size` bytes, at most 8, zero-extended to a word. It never reads past them, since text may not be padded.
inline uint64_t load_bytes(const char* bytes, size_t size) {
  if (size >= 4) {
    uint32_t low = 0;
    uint32_t high = 0;
    std::memcpy(&low, bytes, 4);
    std::memcpy(&high, bytes + size - 4, 4);
    return low | uint64_t{high} << (size - 4) * 8;
  }
  if (size == 0) return 0;
  const auto byte_at = [&](size_t place) { return uint64_t{static_cast<uint8_t>(bytes[place])} << place * 8; };
  return byte_at(0) | byte_at(size / 2) | byte_at(size - 1);
}

/// Text of up to 15 bytes in two words: the bytes, zero padding, and the length in the last byte.
struct ShortText {
  static constexpr size_t capacity = 15;
  static constexpr int length_shift = 56;

  explicit ShortText(std::string_view text) : high(uint64_t{text.size()} << length_shift) {
    if (text.size() < 4) {
      low = load_bytes(text.data(), text.size());
      return;
    }
    // A load that would pass the end is moved back and shifted, so mixed lengths cause no branch mispredictions.
    const auto four_bytes_at = [&](size_t place) {
      const size_t from = std::min(place, text.size() - 4);
      return load_bytes(text.data() + from, 4) >> std::min<size_t>(place - from, 4) * 8;
    };
    low = four_bytes_at(0) | four_bytes_at(4) << 32;
    high |= four_bytes_at(8) | four_bytes_at(12) << 32;
  }

  uint64_t low;
  uint64_t high;
};

}  // namespace coppice::inline algorithms

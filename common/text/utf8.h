#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

// Functions on the characters of valid UTF-8. Given other bytes, they return nonsense but stay within bounds.
namespace coppice::inline common::utf8 {

inline bool is_continuation(char byte) {
  return (byte & 0xc0) == 0x80;
}

/// The top bit of each of the eight bytes from `offset`. All are clear in ASCII.
inline uint64_t top_bits(std::string_view text, size_t offset) {
  uint64_t word = 0;
  std::memcpy(&word, text.data() + offset, sizeof word);
  return word & 0x8080'8080'8080'8080;
}

inline bool is_ascii(std::string_view text) {
  constexpr size_t word = sizeof(uint64_t);
  if (text.size() < word) return std::ranges::all_of(text, [](char byte) { return (byte & 0x80) == 0; });
  uint64_t bits = top_bits(text, text.size() - word);
  for (size_t offset = 0; offset + word < text.size(); offset += word) bits |= top_bits(text, offset);
  return bits == 0;
}

inline int64_t length(std::string_view text) {
  if (is_ascii(text)) return std::ssize(text);
  int64_t characters = 0;
  for (const char byte : text) characters += !is_continuation(byte);
  return characters;
}

/// Returns the byte offset after the first `characters` characters, or the size of the text if it has fewer.
inline size_t offset_after(std::string_view text, int64_t characters) {
  size_t offset = 0;
  for (; characters > 0 && offset < text.size(); --characters) {
    for (++offset; offset < text.size() && is_continuation(text[offset]);) ++offset;
  }
  return offset;
}

/// Takes the first character off a text that is not empty.
inline std::string_view take_first(std::string_view& text) {
  const std::string_view character = text.substr(0, offset_after(text, 1));
  text.remove_prefix(character.size());
  return character;
}

inline std::string_view take_last(std::string_view& text) {
  size_t start = text.size() - 1;
  while (start > 0 && is_continuation(text[start])) --start;
  const std::string_view character = text.substr(start);
  text.remove_suffix(character.size());
  return character;
}

inline char32_t decode(std::string_view character) {
  const auto lead = static_cast<uint8_t>(character[0]);
  char32_t code = lead & (0x7fU >> std::countl_one(lead));
  for (const char byte : character.substr(1)) code = code << 6 | (byte & 0x3f);
  return code;
}

/// The bytes of one code point.
class Encoded {
 public:
  explicit Encoded(char32_t code) : size_(1 + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000)) {
    for (size_t i = size_ - 1; i > 0; --i, code >>= 6) bytes_[i] = static_cast<char>(0x80 | (code & 0x3f));
    bytes_[0] = static_cast<char>(size_ == 1 ? code : (0xff00U >> size_ | code));
  }

  std::string_view text() const { return {bytes_.data(), size_}; }

 private:
  std::array<char, 4> bytes_{};
  size_t size_;
};

inline constexpr char32_t first_surrogate = 0xd800;
inline constexpr char32_t last_surrogate = 0xdfff;
inline constexpr char32_t last_code_point = 0x10ffff;

}  // namespace coppice::inline common::utf8

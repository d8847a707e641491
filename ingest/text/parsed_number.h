#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace coppice::ingest {

/// Parses a number as people write it, with grouping or an accounting sign, and normalises it to SQL's spelling.
class ParsedNumber {
 public:
  /// Returns false if `text` is not a number with that decimal mark. `text` must be trimmed.
  bool read(std::string_view text, char decimal_mark);

  std::string_view sql() const { return {buffer_.data(), size_}; }
  bool is_integer() const { return !has_mark && !has_exponent && !is_word; }

  size_t whole_digits = 0;
  size_t fraction_digits = 0;
  bool has_mark = false;
  bool has_exponent = false;
  bool is_word = false;        ///< NaN or infinity
  bool is_grouped = false;     ///< 1,234,567
  bool is_accounting = false;  ///< (12) or 12-
  bool is_identifier = false;  ///< 00501 or +4930123456, which would lose a zero or a plus as numbers

 private:
  size_t take_digits(std::string_view& text);
  bool take_groups(std::string_view& text, char decimal_mark);

  std::array<char, 400> buffer_;
  size_t size_ = 0;
};

/// Returns `text` without the spaces around it, including no-break spaces.
std::string_view trimmed(std::string_view text);

/// Returns whether `text` is a common word for a missing value, such as NA.
bool is_null_word(std::string_view text);

/// Parses 1 to 8 digits at once. The 8 bytes that start at `text` must be readable.
inline bool read_few_digits(const char* text, size_t size, uint64_t& number) {
  uint64_t word = 0;
  std::memcpy(&word, text, sizeof word);
  word = (word ^ 0x3030'3030'3030'3030) << (64 - 8 * size);
  if (((word | (word + 0x7676'7676'7676'7676)) & 0x8080'8080'8080'8080) != 0) return false;
  word = (word * 10 + (word >> 8)) & 0x00ff'00ff'00ff'00ff;
  word = (word * 100 + (word >> 16)) & 0x0000'ffff'0000'ffff;
  number = (word * 10'000 + (word >> 32)) & 0xffff'ffff;
  return true;
}

/// The fast path for integers: parses up to 16 digits with an optional minus. `text` must be padded like a chunk.
inline bool read_plain_integer(std::string_view text, int64_t& number) {
  const bool negative = *text.data() == '-';
  const char* digits = text.data() + negative;
  const size_t size = text.size() - negative;
  uint64_t low = 0;
  if (size - 1 < 8) {
    if (!read_few_digits(digits, size, low)) return false;
  } else {
    uint64_t high = 0;
    if (size - 1 >= 16 || !read_few_digits(digits, size - 8, high) || !read_few_digits(digits + size - 8, 8, low)) {
      return false;
    }
    low += high * 100'000'000;
  }
  number = negative ? -static_cast<int64_t>(low) : static_cast<int64_t>(low);
  return true;
}

}  // namespace coppice::ingest

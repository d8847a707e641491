#include "common/text/binary_text.h"

#include <charconv>

#include "common/text/text_cursor.h"

namespace coppice::inline common {
namespace {

constexpr UInt128 uuid_top_bit = UInt128{1} << 127;
constexpr size_t uuid_bytes = 16;

/// Moves one byte, written as `digits` digits, from `text` to `out`.
bool take_byte(std::string_view& text, size_t digits, int base, std::string& out) {
  uint8_t byte = 0;
  if (text.size() < digits) return false;
  const auto [end, error] = std::from_chars(text.begin(), text.begin() + digits, byte, base);
  if (error != std::errc() || end != text.begin() + digits) return false;
  out += static_cast<char>(byte);
  text.remove_prefix(digits);
  return true;
}

}  // namespace

void append_hex(std::string& out, std::string_view bytes) {
  constexpr std::string_view digits = "0123456789abcdef";
  for (const char byte : bytes) out.append({digits[byte >> 4 & 15], digits[byte & 15]});
}

std::optional<std::string> parse_hex(std::string_view text) {
  std::string bytes;
  while (!(text = TextCursor(text).rest()).empty()) {
    if (!take_byte(text, 2, 16, bytes)) return std::nullopt;
  }
  return bytes;
}

std::optional<std::string> parse_bytea(std::string_view text) {
  if (text.starts_with("\\x")) return parse_hex(text.substr(2));
  std::string bytes;
  for (size_t escape = 0; (escape = text.find('\\')) != std::string_view::npos;) {
    const bool is_backslash = text.substr(escape + 1).starts_with('\\');
    bytes += text.substr(0, escape + is_backslash);
    text.remove_prefix(escape + is_backslash + 1);
    if (!is_backslash && !take_byte(text, 3, 8, bytes)) return std::nullopt;
  }
  return bytes.append(text);
}

std::optional<Int128> parse_uuid(std::string_view text) {
  if (text.starts_with('{') && text.ends_with('}')) text = text.substr(1, text.size() - 2);
  std::string bytes;
  while (bytes.size() < uuid_bytes) {
    if (!bytes.empty() && bytes.size() % 2 == 0 && text.starts_with('-')) text.remove_prefix(1);
    if (!take_byte(text, 2, 16, bytes)) return std::nullopt;
  }
  return text.empty() ? std::optional(uuid_of_bytes(bytes)) : std::nullopt;
}

Int128 uuid_of_bytes(std::string_view bytes) {
  UInt128 bits = 0;
  for (const char byte : bytes) bits = bits << 8 | static_cast<uint8_t>(byte);
  return static_cast<Int128>(bits ^ uuid_top_bit);
}

std::string bytes_of_uuid(Int128 uuid) {
  std::string bytes;
  for (size_t left = uuid_bytes; left-- > 0;) bytes += static_cast<char>((uuid ^ uuid_top_bit) >> (8 * left));
  return bytes;
}

std::string uuid_text(Int128 uuid) {
  std::string text;
  append_hex(text, bytes_of_uuid(uuid));
  for (const size_t position : {20, 16, 12, 8}) text.insert(position, 1, '-');
  return text;
}

}  // namespace coppice::inline common

#include "proto/results/printable.h"

#include <fmt/core.h>

#include <bit>

#include "common/text/value_text.h"

namespace coppice::proto {
namespace {

bool is_control(int code) {
  return code < 0x20 || (code >= 0x7f && code <= 0x9f) || (code >= 0x2028 && code <= 0x202e) ||
         (code >= 0x2066 && code <= 0x2069);
}

std::string escape_of(int code, unsigned char first_byte) {
  if (code == '\n') return "\\n";
  if (code == '\r') return "\\r";
  if (code == '\t') return "\\t";
  return code < 0x80 ? fmt::format("\\x{:02x}", first_byte) : fmt::format("\\u{:04x}", code);
}

}  // namespace

int take_code_point(std::string_view& bytes) {
  const auto first = static_cast<unsigned char>(bytes.front());
  const size_t length = std::countl_one(first);
  if (length == 0 || !is_valid_utf8(bytes.substr(0, length))) {
    bytes.remove_prefix(1);
    return length == 0 ? first : -1;
  }
  int code = first & (0x7f >> length);
  for (size_t i = 1; i < length; ++i) code = code << 6 | (bytes[i] & 0x3f);
  bytes.remove_prefix(length);
  return code;
}

std::string printable(std::string_view bytes, std::string_view kept) {
  std::string text;
  while (!bytes.empty()) {
    const char* start = bytes.begin();
    const int code = take_code_point(bytes);
    if (is_control(code) && kept.find(*start) == std::string_view::npos) {
      text += escape_of(code, *start);
    } else {
      text.append(start, bytes.begin());
    }
  }
  return text;
}

}  // namespace coppice::proto

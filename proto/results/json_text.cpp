#include "proto/results/json_text.h"

#include <algorithm>

#include "common/text/value_text.h"
#include "proto/results/printable.h"

namespace coppice::proto {
namespace {

char* write_escape(unsigned char byte, char* out) {
  constexpr std::string_view plain = "\"\\\n\r\t";
  constexpr std::string_view letters = "\"\\nrt";
  *out++ = '\\';
  if (const size_t at = plain.find(static_cast<char>(byte)); at != std::string_view::npos) {
    *out++ = letters[at];
    return out;
  }
  out = std::copy_n("u00", 3, out);
  *out++ = static_cast<char>('0' + (byte >> 4));
  *out++ = "0123456789abcdef"[byte & 15];
  return out;
}

std::string replace_invalid_utf8(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const char* start = bytes.begin();
    const bool valid = take_code_point(bytes) >= 0;
    text += valid ? std::string_view(start, bytes.begin()) : "\uFFFD";
  }
  return text;
}

}  // namespace

char* write_json_string(std::string_view text, char* out) {
  *out++ = '"';
  for (const unsigned char byte : text) {
    if (byte < 0x20 || byte == '"' || byte == '\\') [[unlikely]] {
      out = write_escape(byte, out);
    } else {
      *out++ = static_cast<char>(byte);
    }
  }
  *out++ = '"';
  return out;
}

std::string json_string(std::string_view bytes) {
  std::string mended;
  if (!is_valid_utf8(bytes)) bytes = mended = replace_invalid_utf8(bytes);
  std::string quoted(longest_json_string(bytes), '\0');
  quoted.resize(write_json_string(bytes, quoted.data()) - quoted.data());
  return quoted;
}

std::string json_strings(std::span<const std::string> texts) {
  std::string list = "[";
  for (const std::string& text : texts) {
    if (list.size() > 1) list += ',';
    list += json_string(text);
  }
  return list + ']';
}

}  // namespace coppice::proto

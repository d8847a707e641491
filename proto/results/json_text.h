#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace coppice::proto {

/// Returns an upper bound on the bytes that write_json_string writes for `text`.
inline size_t longest_json_string(std::string_view text) {
  return 6 * text.size() + 2;
}

/// Writes UTF-8 text as a JSON string, and returns the end of the output.
char* write_json_string(std::string_view text, char* out);

/// Returns arbitrary bytes as a JSON string. Invalid UTF-8 becomes U+FFFD.
std::string json_string(std::string_view bytes);

/// Returns a JSON array such as `["a","b"]`.
std::string json_strings(std::span<const std::string> texts);

}  // namespace coppice::proto

#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace coppice::proto {

/// The most that write_json_string writes for `text`.
inline size_t longest_json_string(std::string_view text) {
  return 6 * text.size() + 2;
}

/// Writes UTF-8 text in quotes, and returns the end.
char* write_json_string(std::string_view text, char* out);

/// Any bytes as a JSON string. What is not UTF-8 becomes U+FFFD.
std::string json_string(std::string_view bytes);

/// `["a","b"]`
std::string json_strings(std::span<const std::string> texts);

}  // namespace coppice::proto

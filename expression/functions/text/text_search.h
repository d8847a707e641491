#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

namespace coppice::expression {

/// Where `wanted` first occurs in `text`, or npos.
inline size_t find_text(std::string_view text, std::string_view wanted) {
  // memmem is linear in the worst case, but clears a table on each call, which outweighs the search of a short text.
  constexpr size_t longest_short_text = 256;
  if (text.size() <= longest_short_text || wanted.empty()) return text.find(wanted);
  const void* found = memmem(text.data(), text.size(), wanted.data(), wanted.size());
  return found ? static_cast<size_t>(static_cast<const char*>(found) - text.data()) : std::string_view::npos;
}

/// Writes 1 for each text that contains `wanted`, and 0 for the others. Texts that follow each other in memory are
/// searched as one. `wanted` is not empty, and is short, since the worst case takes the product of the lengths.
void mark_containing(std::span<const std::string_view> texts, std::string_view wanted, int64_t* out);

}  // namespace coppice::expression

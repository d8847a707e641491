#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace coppice::ingest {

/// Scans `words * 64` bytes, and sets bit `i % 64` of `marks[i / 64]` if byte `i` is one of `wanted`.
void mark_bytes(const char* text, size_t words, std::array<char, 3> wanted, uint64_t* marks);

/// Counts line ends. LF, CRLF and CR each count once.
uint64_t count_line_ends(std::string_view text);

/// Returns the number of ASCII bytes at the start of `text`.
size_t ascii_prefix(std::string_view text);

}  // namespace coppice::ingest

#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace coppice::ingest {

/// Sets bit `i % 64` of `marks[i / 64]` where byte `i` is one of `wanted`, for `words * 64` bytes.
void mark_bytes(const char* text, size_t words, std::array<char, 3> wanted, uint64_t* marks);

/// LF, CRLF and CR each count once.
uint64_t count_line_ends(std::string_view text);

/// How many bytes at the start are ASCII.
size_t ascii_prefix(std::string_view text);

}  // namespace coppice::ingest

#pragma once

// The text forms of BYTEA and UUID.

#include <optional>
#include <string>
#include <string_view>

#include "common/types/type.h"

namespace coppice::inline common {

/// Appends two lower-case digits for each byte.
void append_hex(std::string& out, std::string_view bytes);
/// Spaces may stand between pairs of digits. Returns nothing if the text is malformed, as all parsers here do.
std::optional<std::string> parse_hex(std::string_view text);

/// Reads `\x` and hexadecimal digits, or else plain bytes with the escapes `\\` and `\ooo`.
std::optional<std::string> parse_bytea(std::string_view text);

// The physical form of a UUID is its bytes as a big-endian number with the top bit flipped, so that it sorts by bytes.
std::optional<Int128> parse_uuid(std::string_view text);
/// `bytes` has 16 bytes.
Int128 uuid_of_bytes(std::string_view bytes);
std::string bytes_of_uuid(Int128 uuid);
std::string uuid_text(Int128 uuid);

}  // namespace coppice::inline common

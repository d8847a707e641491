#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "ingest/lookahead.h"
#include "ingest/report.h"

namespace coppice::ingest {

/// Returns a stream of `source` converted to UTF-8, without a byte-order mark. If there is neither a mark nor an
/// `encoding`, the encoding is detected at the first non-ASCII bytes, however late they come. Bytes that cannot be
/// decoded are passed on as invalid UTF-8, so that the row reader can report their line.
std::unique_ptr<ByteStream> as_utf8(Lookahead& source, const std::optional<std::string>& encoding, Report& report);

/// Returns the length of the UTF-8 character at the start of `bytes`, or 0 if there is no valid one.
size_t utf8_character_length(std::string_view bytes);

/// Like is_valid_utf8, but faster on text with a long ASCII prefix.
bool is_utf8(std::string_view bytes);

/// Returns the error message for a value that is_utf8 rejects.
std::string encoding_problem(std::string_view value);

}  // namespace coppice::ingest

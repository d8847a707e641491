#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "ingest/lookahead.h"
#include "ingest/report.h"

namespace coppice::ingest {

/// The text of `source` as UTF-8, without a byte-order mark. With no `encoding` and no mark, the first bytes beyond
/// ASCII decide, however late they come. What cannot be decoded is passed on as invalid UTF-8, so that the reader of
/// rows can name its line.
std::unique_ptr<ByteStream> as_utf8(Lookahead& source, const std::optional<std::string>& encoding, Report& report);

/// The length of the UTF-8 character that `bytes` start with, or 0 where they start with none.
size_t utf8_character_length(std::string_view bytes);

/// As is_valid_utf8, and faster over long stretches of ASCII.
bool is_utf8(std::string_view bytes);

/// The message for a value that is_utf8 refuses.
std::string encoding_problem(std::string_view value);

}  // namespace coppice::ingest

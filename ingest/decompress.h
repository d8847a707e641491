#pragma once

#include <memory>

#include "ingest/lookahead.h"

namespace coppice::ingest {

/// Returns a stream that decompresses `source`, or null if `source` does not start with the magic bytes of gzip or
/// zstd. ParsedValue throws `bad_file_format` if the data is damaged or truncated.
std::unique_ptr<ByteStream> decompressed(Lookahead& source);

}  // namespace coppice::ingest

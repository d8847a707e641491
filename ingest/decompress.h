#pragma once

#include <memory>

#include "ingest/lookahead.h"

namespace coppice::ingest {

/// What `source` holds, where it starts as gzip or zstd does. Null for any other stream. Reading throws 22P04 where the
/// data is damaged or cut short.
std::unique_ptr<ByteStream> decompressed(Lookahead& source);

}  // namespace coppice::ingest

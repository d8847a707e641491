#pragma once

#include "ingest/lookahead.h"
#include "ingest/read.h"
#include "ingest/text/fields.h"

namespace coppice::ingest {

bool starts_as_json(std::string_view start);

/// Detects whether `text` holds one object per line, an array of objects or a sequence of them, and advances it to the
/// first object. `first_line` is the number of the line that `text` is at.
TextLayout open_json(Lookahead& text, uint64_t first_line, const ReadJob& job);

}  // namespace coppice::ingest

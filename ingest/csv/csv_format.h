#pragma once

#include "ingest/lookahead.h"
#include "ingest/read.h"
#include "ingest/text/fields.h"

namespace coppice::ingest {

/// Detects the dialect and the header, and advances `text` to the first row of data. `first_line` is the number of the
/// line that `text` is at.
TextLayout open_csv(Lookahead& text, uint64_t first_line, const ReadJob& job);

}  // namespace coppice::ingest

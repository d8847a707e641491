#pragma once

#include "ingest/lookahead.h"
#include "ingest/read.h"
#include "ingest/text/fields.h"

namespace coppice::ingest {

/// Finds the dialect and the header, and leaves `text`, which is at line `first_line`, at the first row of data.
TextLayout open_csv(Lookahead& text, uint64_t first_line, const ReadJob& job);

}  // namespace coppice::ingest

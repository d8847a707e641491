#pragma once

#include "ingest/lookahead.h"
#include "ingest/read.h"
#include "ingest/text/fields.h"

namespace coppice::ingest {

bool starts_as_json(std::string_view start);

/// Finds whether `text`, which is at line `first_line`, holds lines of objects or an array of them.
TextLayout open_json(Lookahead& text, uint64_t first_line, const ReadJob& job);

}  // namespace coppice::ingest

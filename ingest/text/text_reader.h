#pragma once

#include "ingest/read.h"
#include "ingest/text/fields.h"

namespace coppice::ingest {

/// Reads the rows of a CSV or JSON file. `text` must be at the first row.
///
/// For a new table, a first pass (the survey) profiles and spools the whole file, and a second pass converts it. For an
/// existing table, rows are converted as they arrive. Only if a value's spelling is ambiguous is the rest of the file
/// surveyed first.
void read_text(ByteStream& text, const TextLayout& layout, const ReadJob& job);

}  // namespace coppice::ingest

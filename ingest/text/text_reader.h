#pragma once

#include "ingest/read.h"
#include "ingest/text/fields.h"

namespace coppice::ingest {

/// Reads the rows of CSV or JSON, with `text` at the first of them.
///
/// For a new table the whole file is surveyed, and then converted from a spool. For an existing table it is converted
/// as it arrives, and only a value whose spelling is still open starts a survey of the rest.
void read_text(ByteStream& text, const TextLayout& layout, const ReadJob& job);

}  // namespace coppice::ingest

#pragma once

#include "ingest/read.h"

namespace coppice::ingest {

/// Reads the flat columns of a Parquet file. Throws 0A000 for a wanted column that is nested, and 22P04 for damage.
void read_parquet(const RandomAccess& file, const ReadJob& job);

}  // namespace coppice::ingest

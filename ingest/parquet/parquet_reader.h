#pragma once

#include "ingest/read.h"

namespace coppice::ingest {

/// Reads the flat columns of a Parquet file. Throws `feature_not_supported` if a requested column is nested, and
/// `bad_file_format` if the file is damaged.
void read_parquet(const RandomAccess& file, const ReadJob& job);

}  // namespace coppice::ingest

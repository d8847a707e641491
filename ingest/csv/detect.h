#pragma once

#include "ingest/csv/sample.h"
#include "ingest/read.h"

namespace coppice::ingest {

/// Parses the start of a file in the dialect that fits it best. Whatever the options specify is not detected.
Sample detect_dialect(const Chunk& start, bool is_whole, std::optional<char> delimiter, const ReadJob& job);

/// Where the table starts in a sample. The sample must have at least one row.
struct TableStart {
  size_t row = 0;  ///< the rows above it are titles and comments
  bool is_header = false;
  bool is_certain = true;  ///< false if there is no evidence for or against a header
};

TableStart detect_table_start(const Sample& sample, const ReadJob& job);

}  // namespace coppice::ingest

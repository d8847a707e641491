#pragma once

#include "ingest/csv/sample.h"
#include "ingest/read.h"

namespace coppice::ingest {

/// Reads the start of a file in the dialect that fits it best, within what the options give.
Sample detect_dialect(const Chunk& start, bool is_whole, std::optional<char> delimiter, const ReadJob& job);

/// Where the table starts in a sample that has rows.
struct TableStart {
  size_t row = 0;  ///< those above it are titles and comments
  bool is_header = false;
  bool is_certain = true;  ///< false where nothing speaks for or against a header
};

TableStart detect_table_start(const Sample& sample, const ReadJob& job);

}  // namespace coppice::ingest

#pragma once

#include <string>
#include <vector>

#include "ingest/csv/scanner.h"

namespace coppice::ingest {

struct SampleRow {
  size_t begin = 0;  ///< the row's offset in the text
  size_t end = 0;
  std::vector<std::string> fields;  ///< trimmed
  size_t filled = 0;                ///< the number of fields that are not empty
  size_t quoted = 0;
  size_t padded = 0;    ///< the number of values that have a space after the preceding delimiter
  size_t unpadded = 0;  ///< the number of unquoted values that have no such space
  bool is_flawed = false;
  bool is_comment = false;  ///< whether the row starts with #

  bool follows_gap = false;

  size_t width() const { return fields.size(); }
};

/// The first rows of a file, parsed in one dialect. Empty rows are left out.
struct Sample {
  Dialect dialect;
  std::vector<SampleRow> rows;
  size_t width = 1;  ///< the most common number of fields, ignoring rows of one field

  /// `is_whole` says that `start` holds the entire file.
  Sample(const Chunk& start, bool is_whole, Dialect chosen);
};

}  // namespace coppice::ingest

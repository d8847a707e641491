#pragma once

#include <string>
#include <vector>

#include "ingest/csv/scanner.h"

namespace coppice::ingest {

struct SampleRow {
  size_t begin = 0;  ///< in the text
  size_t end = 0;
  std::vector<std::string> cells;  ///< trimmed
  size_t filled = 0;               ///< cells that are not empty
  size_t quoted = 0;
  size_t padded = 0;    ///< values with a space between them and the delimiter before
  size_t unpadded = 0;  ///< unquoted values with none
  bool is_flawed = false;
  bool is_comment = false;  ///< it starts with #

  bool follows_gap = false;

  size_t width() const { return cells.size(); }
};

/// The first rows of a file as one dialect reads them, without those that are empty.
struct Sample {
  Dialect dialect;
  std::vector<SampleRow> rows;
  size_t width = 1;  ///< the commonest that is above 1, where any is

  /// `start` is all of the file where `is_whole`.
  Sample(const Chunk& start, bool is_whole, Dialect chosen);
};

}  // namespace coppice::ingest

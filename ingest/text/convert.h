#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/vectors/vector.h"
#include "ingest/text/inference.h"

namespace coppice::ingest {

/// Words such as NA that were read as NULL.
struct NullWords {
  uint64_t count = 0;
  std::string first;
};

struct ConvertedColumn {
  Vector values;
  NullWords null_words;
  bool keeps_spaces = false;  ///< around some text that is not quoted
  bool is_undecided = false;  ///< a value needs a spelling that is still open, so the rest means nothing
};

/// Turns a column of cells into the plan's type. A cell that does not fit is added to `grid.problems`; unless
/// `all_problems`, the first ends the work.
ConvertedColumn convert_column(CellGrid& grid, size_t column, const ColumnPlan& plan, const CellRules& rules,
                               bool all_problems);

/// The column's default, `rows` times.
Vector default_values(const storage::Column& column, size_t rows);

}  // namespace coppice::ingest

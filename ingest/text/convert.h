#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/vectors/vector.h"
#include "ingest/text/inference.h"

namespace coppice::ingest {

/// How many words such as NA were read as NULL, and the first of them.
struct NullWords {
  uint64_t count = 0;
  std::string first;
};

struct ConvertedColumn {
  Vector values;
  NullWords null_words;
  bool keeps_spaces = false;  ///< whether some unquoted text has spaces around it
  /// Whether a value needs a spelling that is still undecided, which makes the other members invalid.
  bool is_undecided = false;
};

/// Converts one column of the grid to the plan's type. A field that does not fit is added to `grid.problems`.
/// Conversion stops at the first such field unless `all_problems` is set.
ConvertedColumn convert_column(FieldGrid& grid, size_t column, const ColumnPlan& plan, const FieldRules& rules,
                               bool all_problems);

/// Returns the column's default value, repeated `rows` times.
Vector default_values(const storage::Column& column, size_t rows);

}  // namespace coppice::ingest

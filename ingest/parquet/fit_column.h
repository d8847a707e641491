#pragma once

#include <string>
#include <vector>

#include "common/runtime/sqlstate.h"
#include "common/vectors/vector.h"
#include "storage/catalog/table.h"

namespace coppice::ingest::parquet {

struct BadValue {
  size_t row = 0;
  SqlState state;
  std::string message;
};

/// Converts a file's values to the type of a table's column. Values that the column cannot hold are appended to `bad`,
/// in row order. A value is converted as its text would be, so only a DECIMAL or a DOUBLE is ever rounded.
Vector fit_column(const Vector& values, bool may_have_invalid_values, const storage::Column& column,
                  std::vector<BadValue>& bad);

}  // namespace coppice::ingest::parquet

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

/// A file's values as a table's column holds them. Those that it cannot hold are added to `bad`, in order. A value is
/// converted as its text would be, so only a DECIMAL or a DOUBLE is ever rounded.
Vector fit_column(const Vector& values, bool may_have_misfits, const storage::Column& column,
                  std::vector<BadValue>& bad);

}  // namespace coppice::ingest::parquet

#pragma once

#include <cstdint>
#include <memory>

#include "common/activity.h"
#include "storage/table.h"

namespace coppice::index {

/// Whether no two live rows of `table` have the same value, other than NULL, in `column`. It is found from the data,
/// and remembered with the table's version.
bool is_unique_key(const storage::Table& table, storage::ColumnId column, Activity& activity);

}  // namespace coppice::index

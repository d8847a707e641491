#pragma once

#include <algorithm>
#include <cstddef>

#include "common/runtime/parallel.h"
#include "common/runtime/query_context.h"

namespace coppice::inline common {

/// The number of rows in one parallel task. A smaller task would finish before another thread could wake up.
inline constexpr size_t rows_per_task = size_t{1} << 16;

inline size_t task_count(size_t rows) {
  return (rows + rows_per_task - 1) / rows_per_task;
}

/// Splits [0, rows) into row ranges and calls `task(first, end)` for each, in parallel if there are several.
template <typename Task>
void for_each_row_range(size_t rows, const QueryContext& context, const Task& task) {
  if (rows <= rows_per_task) return task(size_t{0}, rows);
  parallel_for(task_count(rows), [&](size_t /*worker*/, size_t index) {
    context.check();
    task(index * rows_per_task, std::min(rows, (index + 1) * rows_per_task));
  });
}

}  // namespace coppice::inline common

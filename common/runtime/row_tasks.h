#pragma once

#include <algorithm>
#include <cstddef>

#include "common/runtime/parallel.h"
#include "common/runtime/query_context.h"

namespace coppice::exec {

/// The rows of one parallel task. Fewer are done sooner than another thread wakes.
inline constexpr size_t stretch_rows = size_t{1} << 16;

inline size_t stretch_count(size_t rows) {
  return (rows + stretch_rows - 1) / stretch_rows;
}

/// Calls `task(first, end)` for stretches that cover the numbers below `rows`, in parallel where there are several.
template <typename Task>
void for_each_stretch(size_t rows, const Activity& activity, const Task& task) {
  if (rows <= stretch_rows) return task(size_t{0}, rows);
  parallel_for(stretch_count(rows), [&](size_t /*worker*/, size_t index) {
    activity.check();
    task(index * stretch_rows, std::min(rows, (index + 1) * stretch_rows));
  });
}

}  // namespace coppice::exec

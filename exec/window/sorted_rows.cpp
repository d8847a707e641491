#include "exec/window/sorted_rows.h"

#include <algorithm>
#include <numeric>

#include "common/runtime/row_tasks.h"

namespace coppice::exec {
namespace {

/// Marks the rows from `first`, which is not zero, to `end` that differ from the row before.
template <typename T>
void mark_changes(const Vector& column, size_t first, size_t end, uint8_t* changes) {
  const T* values = column.data<T>();
  const auto differs = [values](size_t row) { return comparable(values[row]) != comparable(values[row - 1]); };
  if (const uint8_t* nulls = column.nulls()) {
    for (size_t row = first; row < end; ++row)
      changes[row] |= nulls[row] != nulls[row - 1] || (!nulls[row] && differs(row));
  } else {
    for (size_t row = first; row < end; ++row) changes[row] |= differs(row);
  }
}

}  // namespace

Runs::Runs(const Batch& rows, std::span<const SortColumn> columns, const QueryContext& context) {
  Buffer<uint8_t> changes(rows.rows);
  std::vector<size_t> runs_before(task_count(rows.rows) + 1);
  for_each_row_range(rows.rows, context, [&](size_t first, size_t end) {
    std::fill(changes.data() + first, changes.data() + end, 0);
    if (first == 0) changes[0] = 1;
    for (const SortColumn& column : columns) {
      const Vector& values = rows.columns[column.position];
      with_physical_type(values.type(), [&]<typename T>() {
        mark_changes<T>(values, std::max<size_t>(first, 1), end, changes.data());
      });
    }
    runs_before[first / rows_per_task + 1] = std::accumulate(changes.data() + first, changes.data() + end, uint32_t{0});
  });
  std::partial_sum(runs_before.begin(), runs_before.end(), runs_before.begin());
  starts_.resize(runs_before.back() + 1);
  starts_.back() = static_cast<uint32_t>(rows.rows);
  for_each_row_range(rows.rows, context, [&](size_t first, size_t /*end*/) {
    const size_t last = runs_before[first / rows_per_task + 1];
    for (size_t row = first, run = runs_before[first / rows_per_task]; run < last; run += changes[row++]) {
      starts_[run] = static_cast<uint32_t>(row);
    }
  });
}

uint32_t Runs::run_of(size_t row) const {
  return static_cast<uint32_t>(std::ranges::upper_bound(starts_, row) - starts_.begin() - 1);
}

Buffer<uint32_t> Runs::runs_of(RowRange rows) const {
  Buffer<uint32_t> runs(rows.size(), 0);
  runs[0] = run_of(rows.first);
  for (size_t run = runs[0] + 1; starts_[run] < rows.end; ++run) runs[starts_[run] - rows.first] = 1;
  std::partial_sum(runs.begin(), runs.end(), runs.begin());
  return runs;
}

}  // namespace coppice::exec

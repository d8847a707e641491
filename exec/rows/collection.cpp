#include "exec/rows/collection.h"

#include <algorithm>
#include <cstring>
#include <iterator>

#include "common/runtime/error.h"
#include "common/runtime/parallel.h"
#include "common/runtime/row_tasks.h"
#include "common/vectors/vector_builder.h"
#include "exec/rows/allocation.h"

namespace coppice::exec {
namespace {

void copy_into(Batch& target, size_t first_row, const Batch& part) {
  for (size_t column = 0; column < target.columns.size(); ++column) {
    Vector& to = target.columns[column];
    const Vector& from = part.columns[column];
    const size_t width = to.type().width();
    std::memcpy(to.mutable_data<char>() + first_row * width, from.data<char>(), part.rows * width);
    if (from.nulls()) std::memcpy(to.mutable_nulls() + first_row, from.nulls(), part.rows);
  }
}

}  // namespace

Collection::Collection() : workers_(worker_count()) {}

Batch Collection::take(std::span<const Type> types) {
  std::vector<Batch> parts;
  for (HeldBatches& held : workers_) {
    std::ranges::move(held.batches, std::back_inserter(parts));
    held = {};
  }
  return concatenate_in_parallel(types, std::move(parts));
}

Batch concatenate_in_parallel(std::span<const Type> types, std::vector<Batch> parts) {
  std::erase_if(parts, [](const Batch& part) { return part.rows == 0; });
  std::vector<size_t> starts(parts.size() + 1);
  for (size_t part = 0; part < parts.size(); ++part) starts[part + 1] = starts[part] + parts[part].rows;
  if (starts.back() >= no_row) {
    throw Error(sqlstate::program_limit_exceeded, "a sort, a window or a join can hold at most {} rows", no_row - 1);
  }
  if (parts.size() == 1) return std::move(parts[0]);

  Batch result = allocate_for(types, parts);
  const size_t tasks = task_count(result.rows);
  parallel_for(tasks, [&](size_t /*worker*/, size_t task) {
    for (size_t part = task * parts.size() / tasks; part < (task + 1) * parts.size() / tasks; ++part) {
      copy_into(result, starts[part], parts[part]);
      parts[part] = {};
    }
  });
  return result;
}

Batch detach_text(Batch batch) {
  for (Vector& column : batch.columns) {
    if (column.type().physical() != Physical::Text) continue;
    VectorBuilder copy(column.type(), column.size());
    copy.append_all(column);
    column = copy.finish();
  }
  return batch;
}

}  // namespace coppice::exec

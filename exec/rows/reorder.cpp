#include "exec/rows/reorder.h"

#include "common/runtime/row_tasks.h"

namespace coppice::exec {
namespace {

template <typename T>
void gather_values(const T* from, Rows order, T* to, const QueryContext& context) {
  for_each_row_range(order.size(), context, [=](size_t first, size_t end) {
    for (size_t place = first; place < end; ++place) to[place] = from[order[place]];
  });
}

}  // namespace

bool is_every_row(Rows rows, size_t count) {
  if (rows.size() != count) return false;
  uint32_t expected = 0;
  for (const uint32_t row : rows) {
    if (row != expected++) return false;
  }
  return true;
}

Batch reorder(Batch batch, Rows order, const QueryContext& context) {
  if (is_every_row(order, batch.rows)) return batch;
  batch.rows = order.size();
  for (Vector& column : batch.columns) {
    Vector moved(column.type(), order.size());
    moved.set_text_owner(column.text_owner());
    with_physical_type(column.type(),
                       [&]<typename T>() { gather_values(column.data<T>(), order, moved.mutable_data<T>(), context); });
    if (column.nulls()) gather_values(column.nulls(), order, moved.mutable_nulls(), context);
    column = std::move(moved);
  }
  return batch;
}

}  // namespace coppice::exec

#include "exec/sort/top_rows.h"

#include <algorithm>
#include <iterator>

#include "common/runtime/parallel.h"

namespace coppice::exec {
namespace {

/// The rows that are not after `threshold`, and perhaps others. It rules out most rows at a comparison each.
template <typename T>
Buffer<uint32_t> candidates(const Vector& column, size_t rows, const SortColumn& order, const Vector& threshold) {
  const uint8_t* nulls = column.nulls();
  if (threshold.is_null(0)) {
    return rows_where(rows, [&](size_t row) { return !order.nulls_first || column.is_null(row); });
  }
  const T* values = column.data<T>();
  const T bound = threshold.data<T>()[0];
  // Negated, so that a NaN on either side is a candidate.
  const auto is_near = [values, bound, descending = order.descending](size_t row) {
    if constexpr (std::is_same_v<T, std::string_view>) {
      const std::string_view text = values[row];
      if (!text.empty() && !bound.empty() && text[0] != bound[0]) {
        return (static_cast<uint8_t>(text[0]) > static_cast<uint8_t>(bound[0])) == descending;
      }
    }
    return !(descending ? values[row] < bound : values[row] > bound);
  };
  if (nulls == nullptr) return rows_where(rows, is_near);
  return rows_where(rows, [&](size_t row) { return nulls[row] != 0 ? order.nulls_first : is_near(row); });
}

}  // namespace

TopRows::TopRows(size_t count, std::vector<Type> types, std::span<const SortColumn> order, const QueryContext& context)
    : count_(count), types_(std::move(types)), order_(order), context_(context), workers_(worker_count()) {}

void TopRows::add(size_t worker, const Batch& batch) {
  Worker& self = workers_[worker];
  if (self.threshold.rows == 0) {
    self.held.add(batch);
  } else if (const Buffer<uint32_t> better = rows_before(self.threshold, batch); !better.empty()) {
    self.held.add(detach_text(batch.gather(better)));
  }
  const bool is_due = self.held.rows >= batch_rows || self.held.batches.size() > 16;
  if (is_due && self.held.rows / 2 >= count_) keep_best(self);
}

Batch TopRows::take() {
  std::vector<Batch> parts;
  for (Worker& worker : workers_) std::ranges::move(worker.held.batches, std::back_inserter(parts));
  return concatenate_in_parallel(types_, std::move(parts));
}

Buffer<uint32_t> TopRows::rows_before(const Batch& threshold, const Batch& batch) const {
  Buffer<uint32_t> before;
  if (order_.empty()) return before;
  const size_t leading = order_[0].position;
  Buffer<uint32_t> tied = with_physical_type(types_[leading], [&]<typename T>() {
    return candidates<T>(batch.columns[leading], batch.rows, order_[0], threshold.columns[leading]);
  });
  for (const SortColumn& column : order_) {
    size_t still_tied = 0;
    with_physical_type(types_[column.position], [&]<typename T>() {
      for (const uint32_t row : tied) {
        const int order = column.compare<T>(batch.columns[column.position], row, threshold.columns[column.position], 0);
        if (order < 0) before.push_back(row);
        if (order == 0) tied[still_tied++] = row;
      }
    });
    tied.resize(still_tied);
  }
  return before;
}

void TopRows::keep_best(Worker& worker) const {
  const Batch rows = concatenate_in_parallel(types_, std::exchange(worker.held, {}).batches);
  const Buffer<uint32_t> order = sort_order(rows, order_, context_);
  worker.held.add(detach_text(rows.gather(Rows(order).first(count_))));
  worker.threshold = worker.held.batches[0].slice(count_ - 1, 1);
}

}  // namespace coppice::exec

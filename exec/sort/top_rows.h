#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "algorithms/sort_order.h"
#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "exec/rows/collection.h"

namespace coppice::exec {

/// Keeps every row that could be among the first `count` in sorted order, and few others. From time to time
/// each worker sorts what it holds and keeps `count` rows, the last of which later rows must beat.
class TopRows {
 public:
  /// `count` is not zero.
  TopRows(size_t count, std::vector<Type> types, std::span<const SortColumn> order, const QueryContext& context);

  void add(size_t worker, const Batch& batch);

  /// The rows kept, unsorted.
  Batch take();

 private:
  struct Worker {
    HeldBatches held;
    Batch threshold;  ///< one row, or none before the first sort
  };

  Buffer<uint32_t> rows_before(const Batch& threshold, const Batch& batch) const;
  void keep_best(Worker& worker) const;

  size_t count_;
  std::vector<Type> types_;
  std::span<const SortColumn> order_;
  const QueryContext& context_;
  std::vector<Worker> workers_;
};

}  // namespace coppice::exec

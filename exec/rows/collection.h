#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "common/vectors/batch.h"

namespace coppice::exec {

/// Batches that one worker has put by. Its alignment keeps workers off each other's cache lines.
struct alignas(64) HeldBatches {
  std::vector<Batch> batches;
  size_t rows = 0;

  void add(Batch batch) {
    rows += batch.rows;
    batches.push_back(std::move(batch));
  }
};

/// Keeps the rows that several workers give it, in any order.
class Collection {
 public:
  Collection();

  void add(size_t worker, const Batch& batch) { workers_[worker].add(batch); }
  /// Returns the rows as one batch, and keeps none.
  Batch take(std::span<const Type> types);

 private:
  std::vector<HeldBatches> workers_;
};

/// As `concatenate`, but parallel where the rows are many, and freeing each part once it is copied. Throws 54000 where
/// 32 bits cannot number the rows.
Batch concatenate_in_parallel(std::span<const Type> types, std::vector<Batch> parts);

/// `batch` with its own copy of its text, so that it keeps no larger owner alive.
Batch detach_text(Batch batch);

}  // namespace coppice::exec

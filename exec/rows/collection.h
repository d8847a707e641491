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

/// A sink that keeps all its rows: in their order, unless it is parallel.
class Collection final : public Sink {
 public:
  explicit Collection(bool parallel);

  bool is_parallel() const override { return parallel_; }
  bool consume(size_t worker, const Batch& batch) override;

  /// The rows as one batch, leaving none.
  Batch take(std::span<const Type> types);

 private:
  bool parallel_;
  std::vector<HeldBatches> workers_;
};

/// As `concatenate`, but parallel where the rows are many, and freeing each part once it is copied. Throws 54000 where
/// 32 bits cannot number the rows.
Batch concatenate_in_parallel(std::span<const Type> types, std::vector<Batch> parts);

/// `batch` with its own copy of its text, so that it keeps no larger owner alive.
Batch detach_text(Batch batch);

}  // namespace coppice::exec

#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "common/vectors/vector.h"

namespace coppice::inline common {

/// The rows that operators aim to hand on at a time. A consumer must accept any number.
inline constexpr size_t batch_rows = 2048;

/// Columns of equal length. There may be rows and no column, as under count(*).
struct Batch {
  std::vector<Vector> columns;
  size_t rows = 0;

  Batch slice(size_t first, size_t count) const;
  Batch gather(Rows selection) const;
};

/// The batches one after another, as one batch of `types`.
Batch concatenate(std::span<const Type> types, std::span<const Batch> parts);

/// Takes the batches that a source or an operator yields.
class Sink {
 public:
  virtual ~Sink() = default;

  /// A parallel sink may be called from several threads at once, each with its own `worker` below worker_count(),
  /// in any order. Any other is called on the thread that runs the producer, with worker 0, in the rows' order.
  virtual bool is_parallel() const { return false; }

  /// Returns false when it wants no more rows. Calls that are under way elsewhere may still arrive.
  virtual bool consume(size_t worker, const Batch& batch) = 0;
};

/// A sink that calls `bool function(size_t worker, const Batch&)`.
template <typename Function>
class FunctionSink final : public Sink {
 public:
  FunctionSink(bool parallel, Function function) : function_(std::move(function)), parallel_(parallel) {}

  bool is_parallel() const override { return parallel_; }
  bool consume(size_t worker, const Batch& batch) override { return function_(worker, batch); }

 private:
  Function function_;
  bool parallel_;
};

}  // namespace coppice::inline common

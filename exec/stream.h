#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "common/runtime/generator.h"
#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"

namespace coppice::exec {

/// Takes a batch on the thread whose number is `worker`, which is below worker_count(). Returns false if it wants no
/// more, although calls that are under way on other threads may still arrive.
using Consumer = std::function<bool(size_t worker, const Batch&)>;

/// The rows of a pipeline: a source, and the operators that its batches pass through one at a time. It can be read
/// once, in either of two ways. No batch is empty.
class Stream {
 public:
  virtual ~Stream() = default;

  /// Yields the rows in their order. Between two batches the pipeline is paused, and no thread works on it. The stream
  /// must outlive the generator.
  virtual Generator<Batch> in_order() = 0;
  /// Gives the rows to `consume` from several threads, in any order. Returns false if it asked to stop.
  virtual bool in_parallel(const Consumer& consume);
};
using StreamPtr = std::unique_ptr<Stream>;

// Operators make their streams with these, so that each is written once for both ways of reading. The functions that
// they pass may be called from several threads at once, unless it says otherwise, and may give empty batches.

/// The batches `make(0)` to `make(count - 1)`, cut into pieces of batch_rows. Several are made at once even in order.
StreamPtr make_batches(size_t count, std::function<Batch(size_t index)> make, const QueryContext& context);
/// The same for `rows` rows, of which any range can be made.
StreamPtr make_rows(size_t rows, std::function<Batch(size_t first, size_t count)> make, const QueryContext& context);
/// What the generator that `start` returns yields, on one thread. The stream keeps `start`, and so what it captures.
StreamPtr generate(std::function<Generator<Batch>()> start);

/// `change(batch)` for each batch of `input`.
StreamPtr map_batches(StreamPtr input, std::function<Batch(const Batch&)> change);
/// All that `expand(batch)` yields, for each batch of `input`. The batch outlives that generator.
StreamPtr expand_batches(StreamPtr input, std::function<Generator<Batch>(const Batch&)> expand);
/// The streams `open(0)` to `open(count - 1)`. Each is opened, on the reading thread, once those before it have ended.
StreamPtr chain(size_t count, std::function<StreamPtr(size_t index)> open);

}  // namespace coppice::exec

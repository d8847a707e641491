#include "exec/rows/delivery.h"

#include <algorithm>
#include <atomic>

#include "common/runtime/parallel.h"

namespace coppice::exec {
namespace {

using Make = std::function<Batch(size_t)>;

/// So many batches are not worth waking a thread for.
constexpr size_t few_batches = 4;

bool push_in_slices(const Batch& batch, size_t worker, Sink& sink, const QueryContext& context) {
  for (size_t first = 0; first < batch.rows; first += batch_rows) {
    context.check();
    const bool wanted = batch.rows <= batch_rows
                            ? sink.consume(worker, batch)
                            : sink.consume(worker, batch.slice(first, std::min(batch_rows, batch.rows - first)));
    if (!wanted) return false;
  }
  return true;
}

bool push_in_any_order(size_t first, size_t count, const Make& make, Sink& sink, const QueryContext& context) {
  std::atomic<bool> wanted{true};
  parallel_for(count, [&](size_t worker, size_t index) {
    if (wanted && !push_in_slices(make(first + index), worker, sink, context)) wanted = false;
  });
  return wanted;
}

bool push_in_order(size_t first, size_t count, const Make& make, Sink& sink, const QueryContext& context) {
  std::vector<Batch> made(count);
  parallel_for(count, [&](size_t /*worker*/, size_t index) { made[index] = make(first + index); });
  return std::ranges::all_of(made, [&](const Batch& batch) { return push_in_slices(batch, 0, sink, context); });
}

}  // namespace

bool deliver(size_t count, const Make& make, Sink& sink, const QueryContext& context) {
  // The first batch comes alone, since it is all that most LIMITs want.
  const bool in_order = !sink.is_parallel();
  const size_t alone = count <= few_batches ? count : static_cast<size_t>(in_order);
  for (size_t index = 0; index < alone; ++index) {
    if (!push_in_slices(make(index), 0, sink, context)) return false;
  }
  const size_t wave = worker_count() * (in_order ? 8 : 1024);
  const auto push = in_order ? push_in_order : push_in_any_order;
  for (size_t first = alone; first < count; first += wave) {
    if (!push(first, std::min(wave, count - first), make, sink, context)) return false;
  }
  return true;
}

bool deliver_rows(size_t rows, const std::function<Batch(size_t, size_t)>& make, Sink& sink,
                  const QueryContext& context) {
  const auto make_batch = [&](size_t index) {
    return make(index * batch_rows, std::min(batch_rows, rows - index * batch_rows));
  };
  return deliver((rows + batch_rows - 1) / batch_rows, make_batch, sink, context);
}

}  // namespace coppice::exec

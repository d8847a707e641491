#pragma once

#include <cstddef>
#include <functional>

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"

// How an operator that holds its whole result hands it on. Both functions return false once the sink wants no more.
namespace coppice::exec {

/// Pushes `make(0)`, `make(1)` ... into `sink`. Where there are many, several threads make them, also for a sink that
/// takes them in order. A batch may be empty or very long.
bool deliver(size_t count, const std::function<Batch(size_t index)>& make, Sink& sink, const QueryContext& context);

/// As `deliver`, for `rows` rows that can be made a batch at a time.
bool deliver_rows(size_t rows, const std::function<Batch(size_t first, size_t count)>& make, Sink& sink,
                  const QueryContext& context);

}  // namespace coppice::exec

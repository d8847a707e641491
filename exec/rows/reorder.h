#pragma once

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"

namespace coppice::exec {

/// Whether `rows` is 0, 1, 2 ... up to `count`.
bool is_every_row(Rows rows, size_t count);

/// As Batch::gather, but parallel, free where nothing moves, and letting go of each column once it is copied.
Batch reorder(Batch batch, Rows order, const QueryContext& context);

}  // namespace coppice::exec

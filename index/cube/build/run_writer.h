#pragma once

#include <span>

#include "common/runtime/query_context.h"
#include "index/cube/build/cells.h"
#include "index/cube/runs/run.h"
#include "storage/store.h"

// Makes runs that have the nodes of `design.layout`. One that fails or is cancelled leaves no file.
namespace coppice::index::cube {

/// Computes each node from the smallest finer one.
Run write_run(storage::Store& store, const Design& design, FinestCells cells, bool is_signed, QueryContext& context);

/// Adds up runs that all have those nodes, a few pages at a time. `is_signed` is false where they include the oldest.
Run merge_runs(storage::Store& store, const Design& design, std::span<const Run> runs, bool is_signed,
               QueryContext& context);

}  // namespace coppice::index::cube

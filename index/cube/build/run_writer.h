#pragma once

#include <span>

#include "common/runtime/query_context.h"
#include "index/cube/build/cells.h"
#include "index/cube/runs/run.h"
#include "storage/store.h"

// Writes runs that store the nodes of `design.layout`. If that fails or is cancelled, no file is left behind.
namespace coppice::index::cube {

/// Computes each node from the smallest finer one.
Run write_run(storage::Store& store, const Design& design, FinestCells cells, bool is_signed, QueryContext& context);

/// Merges runs a few pages at a time, combining cells with equal keys. Each run must store all the layout's nodes.
/// `is_signed` should be false if `runs` includes the cube's oldest run, since the negative cells then cancel out.
Run merge_runs(storage::Store& store, const Design& design, std::span<const Run> runs, bool is_signed,
               QueryContext& context);

}  // namespace coppice::index::cube

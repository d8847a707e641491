#pragma once

#include <cstdint>

#include "common/runtime/query_context.h"
#include "index/cube/build/cells.h"
#include "index/cube/runs/run.h"

// Chooses which nodes of the template are stored.
namespace coppice::index::cube {

inline constexpr size_t max_stored_nodes = 1024;

struct TableSize {
  uint64_t rows = 0;
  uint64_t bytes = 0;
};

/// Orders the design's dimensions and sets its layout. `cells` are the finest cells of the whole table, or of a first
/// part of its rows. `batch` is the vocabulary of the latest rows, which predicts how future batches will cluster.
///
/// The template is pruned under max_search_cost. If the statement set none, it is pruned only as far as its estimated
/// size requires. If it is still too large, its largest nodes are left out. So is any node that has nearly as many
/// cells as the table has rows. Nodes of a single dimension are always kept.
void plan_layout(Design& design, FinestCells& cells, Vocabulary& batch, TableSize table, QueryContext& context);

/// Removes the largest nodes from the layout until `run` would shrink by `bytes`. Returns false if no node can be
/// removed.
bool leave_out_largest(Design& design, const Run& run, uint64_t bytes);

}  // namespace coppice::index::cube

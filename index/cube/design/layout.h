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

/// Orders the design's dimensions and sets its layout, from the finest cells of all or the first of the table's rows.
/// `batch` is that of its latest rows, which tell how the batches to come will cluster.
///
/// The template is pruned under max_search_cost. Where the statement gave none, it is pruned only as far as its
/// estimated size demands. If it is still too large, its largest nodes are left out, and so is any node that has nearly
/// a cell for each row. The nodes of a single dimension stay, whatever the size.
void plan_layout(Design& design, FinestCells& cells, Vocabulary& batch, TableSize table, QueryContext& context);

/// Takes the largest nodes out of the layout until they would save `bytes` of `run`. Returns false where none can go.
bool leave_out_largest(Design& design, const Run& run, uint64_t bytes);

}  // namespace coppice::index::cube

#pragma once

#include <cstddef>
#include <vector>

#include "common/vectors/batch.h"
#include "index/cube/build/ranking.h"
#include "index/cube/design/design.h"

// The arithmetic of states. A batch here has a column for each of `states`, and a row for each cell.
namespace coppice::index::cube {

/// A row for each rank, which combines the cells that have it.
Batch combine_states(const std::vector<State>& states, const Batch& cells, const Ranking& groups,
                     const QueryContext& context);

/// Whether what was added to a cell and what was taken from it leave nothing. An update can change a sum and no count.
bool is_cancelled(const std::vector<State>& states, const Batch& cells, size_t cell);

}  // namespace coppice::index::cube

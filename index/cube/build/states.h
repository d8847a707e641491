#pragma once

#include <cstddef>
#include <vector>

#include "common/vectors/batch.h"
#include "index/cube/build/ranking.h"
#include "index/cube/design/design.h"

// Combines the aggregate states of cells. Each batch here has a column for each of `states`, and a row for each cell.
namespace coppice::index::cube {

/// Returns one row for each rank of `groups`, with the combined states of the cells that have that rank.
Batch combine_states(const std::vector<State>& states, const Batch& cells, const Ranking& groups,
                     const QueryContext& context);

/// Returns whether the rows added to a cell and the rows removed from it cancel out in every state. The row count alone
/// does not tell, because an update can change a sum without changing any count.
bool cancels_out(const std::vector<State>& states, const Batch& cells, size_t cell);

}  // namespace coppice::index::cube

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/runtime/query_context.h"
#include "common/types/value.h"
#include "planner/binder/bound_statement.h"
#include "storage/store.h"
#include "tuning/workload.h"

// The life of bitmap indexes: made, kept up to date and listed. The store drops them.
namespace coppice::engine {

/// CREATE INDEX. Returns when every row committed before the call has its bitmaps. A bad option is refused by name with
/// 22023, and a join to a column that is not unique with 42P17.
void create_index(storage::Store& store, const planner::CreateIndex& statement, const tuning::Workload& workload,
                  QueryContext& context, storage::Structure::Origin origin = storage::Structure::Origin::User);

/// Builds the bitmaps that the table's stored segments lack, rebuilds an index whose dimension has changed or whose
/// design the data has outgrown, and revises the pinned cuts where the workload has moved. It is cheap where there is
/// nothing to do, and a dropped table is no error. One thread at a time may refresh a table. Returns whether it built.
bool refresh_indexes(storage::Store& store, storage::TableId table, const tuning::Workload& workload,
                     QueryContext& context);

/// system.indexes: a row for each index.
std::vector<Field> index_fields();
std::vector<std::vector<Value>> index_rows(const storage::Snapshot& snapshot);

/// For system.cache: the bitmaps that one hierarchy keeps in memory for the workload.
struct PinnedCut {
  std::string index;
  std::string description;  ///< the algorithm that chose the cut, and the nodes in it
  uint64_t bitmaps = 0;     ///< over all segments
  uint64_t bytes = 0;
};

std::vector<PinnedCut> pinned_cuts(const storage::Snapshot& snapshot);

}  // namespace coppice::engine

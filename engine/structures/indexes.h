#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/runtime/query_context.h"
#include "common/types/value.h"
#include "planner/binder/bound_statement.h"
#include "storage/store.h"
#include "tuning/workload.h"

// Creates, refreshes and lists bitmap indexes. They are dropped by storage::drop_structure.
namespace coppice::engine {

/// CREATE INDEX: returns once every row committed before the call is indexed. Throws `invalid_parameter_value`, naming
/// the option, for an invalid option, and `invalid_object_definition` if a join key is not unique.
void create_index(storage::Store& store, const planner::CreateIndex& statement, const tuning::Workload& workload,
                  QueryContext& context, storage::Structure::Origin origin = storage::Structure::Origin::User);

/// Builds the missing bitmaps of the table's stored segments, rebuilds any index whose dimension table has changed or
/// whose design no longer fits the data, and revises the pinned cuts if the workload has changed. Returns whether it
/// built anything. It is cheap if there is nothing to do, and does nothing if the table has been dropped. Calls for the
/// same table must not overlap.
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

#pragma once

#include <cstdint>
#include <vector>

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "planner/binder/bound_statement.h"
#include "storage/store.h"

namespace coppice::engine {

/// CREATE CUBE: returns once the cube is built and committed. One that is refused or cancelled leaves nothing.
void create_cube(storage::Store& store, const planner::CreateCube& statement, QueryContext& context,
                 storage::Structure::Origin origin = storage::Structure::Origin::User);

enum class CubeRefresh : uint8_t {
  Worthwhile,  ///< only where so many rows are waiting that queries feel them; for a table that is being written
  Complete,    ///< every row; for CHECKPOINT, and for a table that has gone quiet
};

/// Brings the cubes of `table` up to date, and returns whether it changed any. It costs microseconds where there is
/// nothing to do. Calls for one table must not overlap.
///
/// A cube that the data itself holds back (a duplicate join key, a measure that fails on some row, too small a
/// max_size) is no error: system.cubes gives the reason, and it is tried again once the data has changed.
bool refresh_cubes(storage::Store& store, storage::TableId table, CubeRefresh extent, QueryContext& context);

/// The columns of system.cubes, and its rows.
std::vector<Field> cube_fields();
Batch cube_rows(const storage::Snapshot& snapshot);

}  // namespace coppice::engine

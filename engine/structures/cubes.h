#pragma once

#include <cstdint>
#include <vector>

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "planner/binder/bound_statement.h"
#include "storage/store.h"

namespace coppice::engine {

/// CREATE CUBE: returns once the cube is built and committed. If it fails or is cancelled, nothing is left behind.
void create_cube(storage::Store& store, const planner::CreateCube& statement, QueryContext& context,
                 storage::Structure::Origin origin = storage::Structure::Origin::User);

enum class CubeRefresh : uint8_t {
  Worthwhile,  ///< only if enough rows are pending to slow queries; for a table that is being written
  Complete,    ///< absorbs every row; for CHECKPOINT, and for a table with no recent writes
};

/// Brings the cubes of `table` up to date, and returns whether any changed. It takes microseconds if there is nothing
/// to do. Calls for the same table must not overlap.
///
/// If the data prevents a build (a duplicate join key, a measure that fails on some row, or too small a max_size), the
/// cube is suspended and nothing is thrown. system.cubes shows the reason, and the build is retried once the data has
/// changed.
bool refresh_cubes(storage::Store& store, storage::TableId table, CubeRefresh extent, QueryContext& context);

/// The columns of system.cubes, and its rows.
std::vector<Field> cube_fields();
Batch cube_rows(const storage::Snapshot& snapshot);

}  // namespace coppice::engine

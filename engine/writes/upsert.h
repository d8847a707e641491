#pragma once

#include <cstdint>

#include "planner/binder/bound_statement.h"
#include "planner/context.h"
#include "storage/store.h"

namespace coppice::engine {

/// Runs INSERT ... ON CONFLICT on a table that has a primary key, and returns the number of rows inserted or updated.
/// As in PostgreSQL, DO UPDATE throws `cardinality_violation` if it hits a row that the statement has already written.
uint64_t run_upsert(storage::Store& store, planner::Insert& statement, planner::PlanningContext& planning);

}  // namespace coppice::engine

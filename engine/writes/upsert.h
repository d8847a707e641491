#pragma once

#include <cstdint>

#include "planner/binder/bound_statement.h"
#include "planner/context.h"
#include "storage/store.h"

namespace coppice::engine {

/// INSERT ... ON CONFLICT into a table that has a primary key. Returns how many rows it inserted or updated. As in
/// PostgreSQL, DO UPDATE throws 21000 where it meets a row that the statement has already written.
uint64_t run_upsert(storage::Store& store, planner::Insert& statement, planner::PlanningContext& planning);

}  // namespace coppice::engine

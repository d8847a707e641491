#pragma once

#include <vector>

#include "engine/database.h"
#include "planner/binder/bound_statement.h"

// The tables of the schemas `system` and `information_schema`.
namespace coppice::engine {

/// What one statement may see.
struct SystemView {
  Database::State& database;
  const storage::Snapshot& snapshot;
  Privilege privilege;
};

/// Their names and columns, for the binder.
std::vector<planner::SystemTable> system_table_list();

/// Gives each system table that `plan` reads its rows as they are now.
void fill_system_tables(planner::Plan& plan, const SystemView& view);

}  // namespace coppice::engine

#pragma once

#include <cstdint>
#include <optional>

#include "planner/binder/bound_statement.h"
#include "planner/context.h"
#include "storage/store.h"

// Runs bound DDL and DML statements. `planning.snapshot` must be the snapshot that the statement was bound against.
// Each statement is atomic, is durable on return, and consumes its plan. Those that write rows return their number.
// If concurrent DDL has made the statement stale, it changes nothing and throws `serialization_failure`. It can then be
// bound and run again.
namespace coppice::engine {

/// Returns a count only for CREATE TABLE AS.
std::optional<uint64_t> run_write(storage::Store& store, planner::CreateTable& statement,
                                  planner::PlanningContext& planning);

void run_write(storage::Store& store, const planner::DropRelations& statement, planner::PlanningContext& planning);
void run_write(storage::Store& store, const planner::AddColumn& statement, planner::PlanningContext& planning);
void run_write(storage::Store& store, const planner::DropColumn& statement, planner::PlanningContext& planning);
void run_write(storage::Store& store, const planner::RenameColumn& statement, planner::PlanningContext& planning);
void run_write(storage::Store& store, const planner::RenameTable& statement, planner::PlanningContext& planning);
void run_write(storage::Store& store, const planner::Truncate& statement, planner::PlanningContext& planning);
void run_write(storage::Store& store, const planner::CreateView& statement, planner::PlanningContext& planning);
void run_write(storage::Store& store, const planner::DropStructure& statement, planner::PlanningContext& planning);

uint64_t run_write(storage::Store& store, planner::Insert& statement, planner::PlanningContext& planning);

// These two wait for the table's other writers, and then advance `planning.snapshot` to the latest state.
uint64_t run_write(storage::Store& store, planner::Delete& statement, planner::PlanningContext& planning);
uint64_t run_write(storage::Store& store, planner::Update& statement, planner::PlanningContext& planning);

}  // namespace coppice::engine

#pragma once

#include <cstdint>
#include <optional>

#include "planner/binder/bound_statement.h"
#include "planner/context.h"
#include "storage/store.h"

// Runs bound DDL and DML. `context.snapshot` is the one that the statement was bound against. Each statement is atomic,
// and durable when it returns; its plan is used up. Those that write rows return how many. Where concurrent DDL has
// made the statement stale it throws 40001 and changes nothing, so it may be bound and run again.
namespace coppice::engine {

/// Returns a count only for CREATE TABLE AS.
std::optional<uint64_t> run_write(storage::Store& store, planner::CreateTable& statement, planner::Context& context);

void run_write(storage::Store& store, const planner::DropRelations& statement, planner::Context& context);
void run_write(storage::Store& store, const planner::AddColumn& statement, planner::Context& context);
void run_write(storage::Store& store, const planner::DropColumn& statement, planner::Context& context);
void run_write(storage::Store& store, const planner::RenameColumn& statement, planner::Context& context);
void run_write(storage::Store& store, const planner::RenameTable& statement, planner::Context& context);
void run_write(storage::Store& store, const planner::Truncate& statement, planner::Context& context);
void run_write(storage::Store& store, const planner::CreateView& statement, planner::Context& context);
void run_write(storage::Store& store, const planner::DropStructure& statement, planner::Context& context);

uint64_t run_write(storage::Store& store, planner::Insert& statement, planner::Context& context);

// These two wait for the table's other writers, and then move `context.snapshot` up to the latest state.
uint64_t run_write(storage::Store& store, planner::Delete& statement, planner::Context& context);
uint64_t run_write(storage::Store& store, planner::Update& statement, planner::Context& context);

}  // namespace coppice::engine

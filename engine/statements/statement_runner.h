#pragma once

#include <span>

#include "engine/database_state.h"
#include "parser/parse.h"
#include "planner/access/read.h"
#include "planner/plan/physical_plan.h"

namespace coppice::engine {

/// A query that has been planned, and has not run yet.
struct PlannedQuery {
  std::shared_ptr<QueryContext> context;  ///< The plan refers to it.
  storage::SnapshotPtr snapshot;
  planner::PhysicalPlanPtr plan;
  planner::Reads reads;
};

/// Who runs a statement, and where.
struct Caller {
  Database::State& database;
  Session& session;
  RunningQuery& query;
  /// If set, a query is only planned, and left here. Any other statement is run.
  PlannedQuery* planned = nullptr;
};

/// Binds one statement, checks the caller's right to it, and runs it. One that a concurrent change of the catalog or a
/// damaged index made fail is run again.
Outcome run_statement(const Caller& caller, const parser::StatementText& statement, std::span<const Value> parameters,
                      ResultSink& sink);

/// Sets the timeout of the statement that `caller` is running. `standard` holds unless the client has chosen another.
/// Zero means none.
void set_timeout(const Caller& caller, std::chrono::milliseconds standard);

/// The columns that a statement returns.
std::vector<Field> fields_of(const planner::BoundStatement& statement);

/// Throws 42501 or 25006 unless the session may write.
void require_write_access(Session& session);

}  // namespace coppice::engine

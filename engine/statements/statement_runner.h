#pragma once

#include <span>

#include "engine/database_state.h"
#include "parser/parse.h"

namespace coppice::engine {

/// Who runs a statement, and where.
struct Caller {
  Database::State& database;
  Session& session;
  RunningQuery& query;
};

/// Binds one statement, checks the caller's right to it, and runs it. One that a concurrent change of the catalog or a
/// damaged index made fail is run again.
Outcome run_statement(const Caller& caller, const parser::StatementText& statement, std::span<const Value> parameters,
                      ResultSink& sink);

/// The columns that a statement returns.
std::vector<Field> fields_of(const planner::BoundStatement& statement);

/// Throws 42501 or 25006 unless the session may write.
void require_write_access(Session& session);

}  // namespace coppice::engine

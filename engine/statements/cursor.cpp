#include "engine/statements/cursor.h"

#include "common/runtime/error.h"
#include "engine/database_state.h"
#include "engine/statements/statement_runner.h"
#include "exec/execute.h"

namespace coppice::engine {

struct Cursor::Paused {
  explicit Paused(PlannedQuery planned)
      : query(std::move(planned)), execution(*query.context), rows(execution.rows_of(*query.plan)) {}

  PlannedQuery query;
  exec::Execution execution;
  Generator<Batch> rows;
};

Cursor::Cursor(Session& session, const parser::StatementText& statement, std::span<const Value> parameters)
    : session_(session), sql_(statement.text) {
  RunningQuery running(session.database_.queries, session, session.query_id_);
  PlannedQuery planned;
  CollectedResult result;
  outcome_ = run_statement({session.database_, session, running, &planned}, statement, parameters, result);
  if (planned.plan) {
    paused_ = std::make_unique<Paused>(std::move(planned));
  } else {
    pending_ = result.rows();
  }
}

Cursor::~Cursor() = default;

bool Cursor::has_ended() const {
  return !paused_ && pending_.rows == 0;
}

uint64_t Cursor::fetch(uint64_t most, ResultSink* sink) {
  uint64_t count = 0;
  const auto hand_on_pending = [&] {
    const Batch rows = std::exchange(pending_, {});
    const size_t taken = std::min<uint64_t>(most - count, rows.rows);
    if (sink != nullptr && taken > 0) sink->write(rows.slice(0, taken));
    if (taken < rows.rows) pending_ = rows.slice(taken, rows.rows - taken);
    count += taken;
  };
  // Held here while it runs, so that any error ends it.
  std::unique_ptr<Paused> paused = std::move(paused_);
  hand_on_pending();
  if (!paused || count == most) {
    paused_ = std::move(paused);
    return count;
  }

  Database::State& database = session_.database_;
  const PlannedQuery& query = paused->query;
  RunningQuery running(database.queries, session_, session_.query_id_);
  running.resume(sql_, query.context);
  set_timeout({database, session_, running}, database.options.query_timeout);
  if (!is_short(*query.plan)) running.admit();
  try {
    for (std::optional<Batch> rows; count < most && (rows = paused->rows.next());) {
      pending_ = std::move(*rows);
      hand_on_pending();
    }
  } catch (const Error& error) {
    if (error.state() == sqlstate::data_corrupted) database.store->invalidate_damaged(*query.snapshot);
    throw;
  }
  const double earlier_ms = outcome_.elapsed_ms;
  outcome_ = running.outcome();
  outcome_.elapsed_ms += earlier_ms;
  if (count == most) {
    paused_ = std::move(paused);
  } else {
    database.workload.record(query.reads, *query.snapshot, *query.context, outcome_.elapsed_ms);
  }
  return count;
}

}  // namespace coppice::engine

#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <list>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/database.h"
#include "engine/session/admission.h"

namespace coppice::engine {

class RunningQuery;

/// One row of system.queries.
struct QueryStatus {
  std::string id;
  std::string sql;
  bool waiting = false;
  double elapsed_ms = 0;
  Progress progress;
  uint64_t bytes_read = 0;
  uint64_t memory_bytes = 0;
};

/// The scripts, loads and backups under way in a database. A session that may only read sees only those of its kind.
class RunningQueries {
 public:
  RunningQueries(size_t max_running, size_t max_waiting) : admission_(max_running, max_waiting) {}

  std::vector<QueryStatus> list(Privilege viewer) const;
  Progress progress_of(const Session& session) const;
  void cancel(const Session& session);
  bool cancel(std::string_view id, Privilege viewer);

 private:
  friend class RunningQuery;

  Admission admission_;
  mutable std::mutex mutex_;
  std::list<RunningQuery*> queries_;
  uint64_t last_number_ = 0;
};

/// Lists one script, load or backup for as long as it lives, and charges its thread's memory to the statement under
/// way.
class RunningQuery {
 public:
  /// With an empty `id` it gets a number. Throws 55006 where the id is taken.
  RunningQuery(RunningQueries& queries, const Session& session, std::string id);
  ~RunningQuery();

  /// Starts the next statement, whose text must outlive this object. Throws 57014 where an earlier one was cancelled.
  QueryContext& start(std::string_view sql);
  /// The same for a statement that was paused, and that has kept its context.
  QueryContext& resume(std::string_view sql, std::shared_ptr<QueryContext> context);

  /// Waits until long work may run, unless this statement already may.
  void admit();

  QueryContext& context() { return *context_; }
  const std::shared_ptr<QueryContext>& shared_context() const { return context_; }
  LoadProgress& load_progress() { return load_progress_; }

  /// The time, paths and counts of the statement so far.
  Outcome outcome() const;
  double elapsed_ms() const;

 private:
  friend class RunningQueries;

  enum class Turn : uint8_t { NotAsked, Waiting, Admitted };

  bool is_visible_to(Privilege viewer) const;
  Progress progress() const { return {context_->rows_scanned, load_progress_.rows, load_progress_.bytes}; }
  void cancel();
  void give_up_turn();

  RunningQueries& queries_;
  const Session& session_;
  std::list<RunningQuery*>::iterator place_;
  std::atomic<Turn> turn_{Turn::NotAsked};
  LoadProgress load_progress_;

  // Changed under the mutex of queries_.
  std::string id_;
  std::string_view sql_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  std::shared_ptr<QueryContext> context_ = std::make_shared<QueryContext>();
  bool cancelled_ = false;

  std::optional<MemoryScope> memory_scope_;  // Ends before the context that it refers to.
};

}  // namespace coppice::engine

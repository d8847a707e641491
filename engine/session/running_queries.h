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

/// The registry of a database's running scripts, loads and backups. A read-only session can see and cancel only those
/// of read-only sessions. Thread-safe.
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

/// Registers one script, load or backup for the lifetime of this object, and charges the thread's memory to its current
/// statement.
class RunningQuery {
 public:
  /// If `id` is empty, a number is assigned. Throws `object_in_use` if a running query already has the id.
  RunningQuery(RunningQueries& queries, const Session& session, std::string id);
  ~RunningQuery();

  /// Starts the next statement, whose text must outlive this object. Throws `query_canceled` if an earlier statement
  /// was cancelled.
  QueryContext& start(std::string_view sql);
  /// Like `start`, for a paused statement that already has a context.
  QueryContext& resume(std::string_view sql, std::shared_ptr<QueryContext> context);

  /// Waits for an admission slot, unless this statement already has one.
  void admit();

  QueryContext& context() { return *context_; }
  const std::shared_ptr<QueryContext>& shared_context() const { return context_; }
  LoadProgress& load_progress() { return load_progress_; }

  /// Returns the statement's elapsed time, access paths and counters so far.
  Outcome outcome() const;
  double elapsed_ms() const;

 private:
  friend class RunningQueries;

  enum class AdmissionState : uint8_t { None, Waiting, Admitted };

  bool is_visible_to(Privilege viewer) const;
  Progress progress() const { return {context_->rows_scanned, load_progress_.rows, load_progress_.bytes}; }
  void cancel();
  void release_slot();

  RunningQueries& queries_;
  const Session& session_;
  std::list<RunningQuery*>::iterator position_;
  std::atomic<AdmissionState> admission_state_{AdmissionState::None};
  LoadProgress load_progress_;

  // Changed under the mutex of queries_.
  std::string id_;
  std::string_view sql_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  std::shared_ptr<QueryContext> context_ = std::make_shared<QueryContext>();
  bool cancelled_ = false;

  std::optional<MemoryScope> memory_scope_;  // Must be destroyed before context_.
};

}  // namespace coppice::engine

#include "engine/background/maintenance.h"

#include <algorithm>
#include <array>
#include <condition_variable>
#include <exception>
#include <map>
#include <mutex>
#include <thread>

#include "common/runtime/error.h"
#include "engine/structures/cubes.h"
#include "engine/structures/indexes.h"
#include "storage/write/compaction.h"
#include "storage/write/table_locks.h"

namespace coppice::engine {
namespace {

using Clock = std::chrono::steady_clock;
using storage::TableId;

/// Cubes are refreshed first, since compaction may drop only the deleted rows that they have absorbed. Indexes are
/// refreshed last, since compaction replaces the segments that they describe.
enum class Step : uint8_t { Cubes, Segments, Indexes };
constexpr std::array steps = {Step::Cubes, Step::Segments, Step::Indexes};
constexpr std::array step_names = {"updating the cubes", "compacting the segments", "updating the indexes"};

constexpr std::chrono::minutes longest_pause{5};

/// Limits the rebuilds of damaged files, in case the disk corrupts everything that is written.
constexpr int max_repairs = 8;

/// A structure that joins a table becomes stale with each write to that table, so its rebuild waits for this many
/// rounds without one.
constexpr int rounds_for_dimensions_to_settle = 4;

/// Returns whether the error is one that a concurrent DROP or ALTER causes.
bool is_concurrent_ddl(const Error& error) {
  return error.state() == sqlstate::undefined_table || error.state() == sqlstate::serialization_failure;
}

}  // namespace

class Maintenance::Worker {
 public:
  Worker(storage::Store& store, const tuning::Workload& workload, MaintenanceOptions options)
      : store_(store), workload_(workload), options_(std::move(options)) {
    if (options_.background) thread_ = std::thread([this] { run(); });
  }

  ~Worker() {
    {
      const std::lock_guard lock(mutex_);
      is_stopping_ = true;
    }
    background_.cancel();
    stopped_.notify_all();
    if (thread_.joinable()) thread_.join();
  }

  void checkpoint(QueryContext& context) {
    // A failure in one table must not prevent the checkpoint of the others.
    std::exception_ptr failure;
    store_.invalidate_damaged(*store_.snapshot());
    for (const TableId table : table_ids()) {
      for (const Step step : steps) {
        try {
          run_step(table, step, true, context);
        } catch (const Error&) {
          context.check();
          if (!failure) failure = std::current_exception();
        }
      }
    }
    store_.write_manifest();
    if (failure) std::rethrow_exception(failure);
  }

 private:
  struct Retry {
    Clock::time_point not_before;
    Clock::duration pause{};
  };
  struct Watch {
    uint64_t version = 0;
    Clock::time_point written_at;
    std::array<Retry, steps.size()> retries;
  };

  /// Returns ids because holding a snapshot would keep alive every file that the work replaces.
  std::vector<TableId> table_ids() const {
    const storage::SnapshotPtr snapshot = store_.snapshot();
    std::vector<TableId> ids(snapshot->tables.size());
    std::ranges::transform(snapshot->tables, ids.begin(), &storage::Table::id);
    return ids;
  }

  void run_step(TableId table, Step step, bool is_complete, QueryContext& context) {
    const storage::TableLocks::Guard turn(table_locks_, {table}, context);
    for (int repairs = 0;; ++repairs) {
      try {
        if (step == Step::Cubes) {
          refresh_cubes(store_, table, is_complete ? CubeRefresh::Complete : CubeRefresh::Worthwhile, context);
        } else if (step == Step::Segments) {
          compact_table(store_, table, is_complete ? storage::Tail::Always : storage::Tail::WhenLarge, context);
        } else {
          refresh_indexes(store_, table, workload_, context);
        }
        return;
      } catch (const Error& error) {
        if (is_concurrent_ddl(error)) return;
        if (error.state() != sqlstate::data_corrupted || repairs == max_repairs) throw;
        if (!store_.invalidate_damaged(*store_.snapshot())) throw;
      }
    }
  }

  void run() {
    const MemoryScope memory(&background_.memory);
    std::unique_lock lock(mutex_);
    while (!stopped_.wait_for(lock, options_.interval, [&] { return is_stopping_.load(); })) {
      lock.unlock();
      attempt(
          repair_retry_, [] { return std::string("setting damaged files aside"); },
          [&] { store_.invalidate_damaged(*store_.snapshot()); });
      watch_tables();
      for (auto& [table, watch] : watches_) tend(table, watch);
      lock.lock();
    }
  }

  void watch_tables() {
    const storage::SnapshotPtr snapshot = store_.snapshot();
    std::map<TableId, Watch> current;
    for (const storage::TablePtr& table : snapshot->tables) {
      const auto known = watches_.find(table->id);
      Watch& watch = current[table->id] = known != watches_.end() ? known->second : Watch{0, Clock::now()};
      if (std::exchange(watch.version, table->version) != table->version) watch.written_at = Clock::now();
    }
    watches_ = std::move(current);
    watched_at_ = Clock::now();
  }

  bool dimensions_have_settled(const storage::Table& table, storage::Structure::Kind kind) const {
    const storage::SnapshotPtr snapshot = store_.snapshot();
    const auto is_unsettled = [&](const storage::Lookup& lookup) {
      const auto watch = watches_.find(lookup.table);
      return watch != watches_.end() &&
             watched_at_ - watch->second.written_at < rounds_for_dimensions_to_settle * options_.interval;
    };
    return std::ranges::none_of(table.structures, [&](const storage::StructurePtr& structure) {
      return structure->kind == kind && !snapshot->is_current(*structure) &&
             std::ranges::any_of(structure->lookups, is_unsettled);
    });
  }

  void tend(TableId id, Watch& watch) {
    for (const Step step : steps) {
      storage::TablePtr table = store_.snapshot()->find_table(id);
      if (!table) return;
      const auto kind = step == Step::Cubes ? storage::Structure::Kind::Cube : storage::Structure::Kind::Index;
      if (step != Step::Segments && !dimensions_have_settled(*table, kind)) continue;
      const bool is_quiet = table->version == watch.version && watched_at_ - watch.written_at >= options_.quiet_time;
      const std::string name = std::exchange(table, nullptr)->name;
      const auto position = static_cast<size_t>(step);
      attempt(
          watch.retries[position], [&] { return fmt::format("{} of \"{}\"", step_names[position], name); },
          [&] { run_step(id, step, is_quiet, background_); });
    }
  }

  /// Runs `work` with exponential backoff: each failure doubles the delay before the next attempt.
  void attempt(Retry& retry, const std::function<std::string()>& describe, const std::function<void()>& work) {
    if (is_stopping_ || Clock::now() < retry.not_before) return;
    try {
      work();
      retry = {};
    } catch (const std::exception& error) {
      retry.pause = std::min<Clock::duration>(2 * retry.pause + 4 * options_.interval, longest_pause);
      retry.not_before = Clock::now() + retry.pause;
      if (!is_stopping_ && options_.report_failure)
        options_.report_failure(fmt::format("{} failed: {}", describe(), error.what()));
    }
  }

  storage::Store& store_;
  const tuning::Workload& workload_;
  const MaintenanceOptions options_;
  storage::TableLocks table_locks_;  // only one thread at a time maintains a table

  // Used only by the background thread.
  QueryContext background_;
  std::map<TableId, Watch> watches_;
  Clock::time_point watched_at_;
  Retry repair_retry_;

  std::mutex mutex_;  // guards the setting of is_stopping_
  std::condition_variable stopped_;
  std::atomic<bool> is_stopping_{false};
  std::thread thread_;
};

Maintenance::Maintenance(storage::Store& store, const tuning::Workload& workload, MaintenanceOptions options)
    : worker_(std::make_unique<Worker>(store, workload, std::move(options))) {}

Maintenance::~Maintenance() = default;

void Maintenance::checkpoint(QueryContext& context) {
  worker_->checkpoint(context);
}

}  // namespace coppice::engine

#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>

#include "common/runtime/query_context.h"
#include "storage/store.h"
#include "tuning/workload.h"

namespace coppice::engine {

struct MaintenanceOptions {
  /// Whether to run a background thread. If not, maintenance happens only in checkpoint().
  bool background = true;

  /// How often the thread looks for work.
  std::chrono::milliseconds interval{250};

  /// Once a table has had no write for this long, its recent rows are flushed to a file, however few they are.
  std::chrono::milliseconds quiet_time{5000};

  /// Called when background work fails. The work is retried later.
  std::function<void(const std::string& message)> report_failure;
};

/// Does a store's background work: flushes recent rows to segment files, compacts segments, and refreshes indexes and
/// cubes. This affects only the speed of queries, never their results.
class Maintenance {
 public:
  Maintenance(storage::Store& store, const tuning::Workload& workload, MaintenanceOptions options = {});

  /// Cancels the work under way, and waits for the thread.
  ~Maintenance();

  /// CHECKPOINT: returns once every row committed before the call is in a stored segment, every index and cube has
  /// absorbed it, and the log is empty. Any thread may call it.
  void checkpoint(QueryContext& context);

 private:
  class Worker;
  std::unique_ptr<Worker> worker_;
};

}  // namespace coppice::engine

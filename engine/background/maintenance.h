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
  /// Without the thread, only checkpoint() does the work.
  bool background = true;

  /// How often the thread looks for work.
  std::chrono::milliseconds interval{250};

  /// A table that has had no write for this long gets its recent rows into a file, however few they are.
  std::chrono::milliseconds quiet_time{5000};

  /// Told of background work that failed and will be tried again later.
  std::function<void(const std::string& message)> report_failure;
};

/// Keeps a store in shape: writes recent rows into segments, compacts, and brings indexes and cubes up to date. Answers
/// never depend on it, only their speed.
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

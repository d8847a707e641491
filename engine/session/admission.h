#pragma once

#include <condition_variable>
#include <cstddef>
#include <list>
#include <mutex>

#include "common/runtime/query_context.h"
#include "planner/plan/logical_plan.h"
#include "planner/plan/physical_plan.h"
#include "storage/catalog/snapshot.h"

namespace coppice::engine {

/// Limits how many long statements run at once. The others wait in a FIFO queue.
class Admission {
 public:
  Admission(size_t max_running, size_t max_waiting) : free_slots_(max_running), max_waiting_(max_waiting) {}

  /// Waits for an admission slot. Throws `configuration_limit_exceeded` if the queue is full, and `query_canceled` if
  /// `context` is cancelled or times out while waiting.
  void enter(const QueryContext& context);
  void leave();

 private:
  struct Waiter {
    std::condition_variable wakeup;
    bool admitted = false;
  };

  std::mutex mutex_;  // guards all fields, including those of the waiters
  size_t free_slots_;
  size_t max_waiting_;
  std::list<Waiter*> waiting_;
};

/// Returns whether a plan is expected to take only milliseconds, so that it can skip the admission queue.
bool is_short(const planner::PhysicalPlan& plan);
/// As above for the logical plan of a write, which is not optimised until the write holds its locks.
bool is_short(const planner::Plan& plan, const storage::Snapshot& snapshot);

}  // namespace coppice::engine

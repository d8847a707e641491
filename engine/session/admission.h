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

/// Bounds the long statements that run at once. The others wait their turn, first come first served.
class Admission {
 public:
  Admission(size_t max_running, size_t max_waiting) : free_places_(max_running), max_waiting_(max_waiting) {}

  /// Waits for a place. Throws 53400 where too many are waiting, and 57014 once `context` is stopped.
  void enter(const QueryContext& context);
  void leave();

 private:
  struct Waiter {
    std::condition_variable called;
    bool admitted = false;
  };

  std::mutex mutex_;  // guards everything, the waiters too
  size_t free_places_;
  size_t max_waiting_;
  std::list<Waiter*> waiting_;
};

/// Whether a plan should take only milliseconds, so that it need not wait behind long ones.
bool is_short(const planner::PhysicalPlan& plan);
/// The same for a write's plan, which is not optimised until the write has its locks.
bool is_short(const planner::Plan& plan, const storage::Snapshot& snapshot);

}  // namespace coppice::engine

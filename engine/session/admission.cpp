#include "engine/session/admission.h"

#include <chrono>

#include "common/runtime/error.h"

namespace coppice::engine {
namespace {

using planner::PhysicalPlan;

constexpr double max_short_rows = 1e6;

/// Returns whether every scanned row streams straight to the top of `plan`, so that a LIMIT above it ends the scan.
bool streams_every_row(const PhysicalPlan& plan) {
  if (const auto* scan = plan.as<planner::ScanNode>()) return scan->star.conditions.empty();
  return plan.as<planner::ProjectNode>() != nullptr && streams_every_row(*plan.inputs.front());
}

/// Estimates the rows that pass through all the nodes. If a node can multiply rows and has no estimate, assumes the
/// worst.
double rows_handled(const PhysicalPlan& plan) {
  if (const auto* scan = plan.as<planner::ScanNode>(); scan && !scan->selector) {
    return static_cast<double>(scan->star.rows ? star::count_rows(*scan->star.rows) : scan->star.fact->row_count());
  }
  if (plan.as<planner::LimitNode>() && streams_every_row(*plan.inputs.front())) return plan.estimated_rows;
  const bool repeats = plan.as<planner::PhysicalApplyNode>() || plan.as<planner::RecursiveNode>();
  const bool multiplies = plan.as<planner::PhysicalJoinNode>() || plan.as<planner::SeriesNode>();
  if (repeats || (multiplies && plan.estimated_rows == 0)) return max_short_rows;
  double rows = plan.estimated_rows;
  for (const planner::PhysicalPlanPtr& input : plan.inputs) rows += rows_handled(*input);
  return rows;
}

double rows_handled(const planner::Plan& plan, const storage::Snapshot& snapshot) {
  if (const auto* node = plan.as<planner::TableNode>())
    return static_cast<double>(snapshot.find_table(node->table)->row_count());
  if (plan.as<planner::SeriesNode>() || (plan.inputs.size() > 1 && !plan.as<planner::SetNode>())) return max_short_rows;
  double rows = 0;
  for (const planner::PlanPtr& input : plan.inputs) rows += rows_handled(*input, snapshot);
  return rows;
}

}  // namespace

void Admission::enter(const QueryContext& context) {
  std::unique_lock lock(mutex_);
  if (free_slots_ > 0) {
    --free_slots_;
    return;
  }
  if (waiting_.size() >= max_waiting_) {
    throw Error(sqlstate::configuration_limit_exceeded,
                "the server is full, with {} statements waiting (--max-waiting); try again later", waiting_.size());
  }
  Waiter waiter;
  const auto position = waiting_.insert(waiting_.end(), &waiter);
  try {
    while (!waiter.wakeup.wait_for(lock, std::chrono::milliseconds(50), [&] { return waiter.admitted; })) {
      context.check();
    }
  } catch (...) {
    waiting_.erase(position);
    throw;
  }
}

void Admission::leave() {
  const std::lock_guard lock(mutex_);
  if (waiting_.empty()) {
    ++free_slots_;
    return;
  }
  waiting_.front()->admitted = true;
  waiting_.front()->wakeup.notify_one();
  waiting_.pop_front();
}

bool is_short(const PhysicalPlan& plan) {
  return rows_handled(plan) < max_short_rows;
}

bool is_short(const planner::Plan& plan, const storage::Snapshot& snapshot) {
  return rows_handled(plan, snapshot) < max_short_rows;
}

}  // namespace coppice::engine

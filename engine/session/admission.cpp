#include "engine/session/admission.h"

#include <chrono>

#include "common/runtime/error.h"

namespace coppice::engine {
namespace {

using planner::Plan;

constexpr double most_short_rows = 1e6;

double rows_read(const star::Star& star, double matching_rows) {
  if (star.selector) return matching_rows;
  if (!star.rows) return static_cast<double>(star.fact->row_count());
  double rows = 0;
  for (const storage::SegmentRows& range : *star.rows) rows += range.end - range.begin;
  return rows;
}

/// Whether every row read reaches the top at once, so that a limit there ends the read.
bool streams_every_row(const Plan& plan) {
  if (const auto* node = plan.as<planner::StarNode>()) return node->star.conditions.empty();
  return plan.as<planner::ProjectNode>() != nullptr && streams_every_row(*plan.inputs.front());
}

/// The rows that pass through all the nodes. Where the optimiser has made no estimate, it assumes the worst.
double rows_handled(const Plan& plan, const storage::Snapshot& snapshot) {
  if (const auto* node = plan.as<planner::StarNode>()) return rows_read(node->star, plan.estimated_rows);
  if (const auto* node = plan.as<planner::TableNode>()) {
    return static_cast<double>(snapshot.find_table(node->table)->row_count());
  }
  if (plan.as<planner::LimitNode>() && streams_every_row(*plan.inputs.front())) return plan.estimated_rows;
  const bool multiplies = plan.as<planner::JoinNode>() || plan.as<planner::SeriesNode>();
  if (plan.as<planner::ApplyNode>() || (multiplies && plan.estimated_rows == 0)) return most_short_rows;
  double rows = plan.estimated_rows;
  for (const planner::PlanPtr& input : plan.inputs) rows += rows_handled(*input, snapshot);
  return rows;
}

}  // namespace

void Admission::enter(const QueryContext& context) {
  std::unique_lock lock(mutex_);
  if (free_places_ > 0) {
    --free_places_;
    return;
  }
  if (waiting_.size() >= max_waiting_) {
    throw Error(sqlstate::configuration_limit_exceeded,
                "the server is full, with {} statements waiting (--max-waiting); try again later", waiting_.size());
  }
  Waiter waiter;
  const auto place = waiting_.insert(waiting_.end(), &waiter);
  try {
    while (!waiter.called.wait_for(lock, std::chrono::milliseconds(50), [&] { return waiter.admitted; })) {
      context.check();
    }
  } catch (...) {
    waiting_.erase(place);
    throw;
  }
}

void Admission::leave() {
  const std::lock_guard lock(mutex_);
  if (waiting_.empty()) {
    ++free_places_;
    return;
  }
  waiting_.front()->admitted = true;
  waiting_.front()->called.notify_one();
  waiting_.pop_front();
}

bool is_short(const Plan& plan, const storage::Snapshot& snapshot) {
  return rows_handled(plan, snapshot) < most_short_rows;
}

}  // namespace coppice::engine

#pragma once

#include "common/vectors/batch.h"
#include "planner/context.h"
#include "planner/plan/explain.h"
#include "planner/plan/logical_plan.h"

namespace coppice::exec {

/// One run of a plan. Operators run their inputs through it.
class Execution {
 public:
  /// Where `profile` is given, it receives each node's actual figures.
  explicit Execution(planner::PlanningContext& planning, planner::Profile* profile = nullptr)
      : planning_(planning), profile_(profile) {}

  /// Pushes the rows of an optimised plan into `sink`, and returns when there are no more or the sink wants none.
  void run(const planner::Plan& plan, Sink& sink);

  /// All the rows, in order, as one batch.
  Batch collect(const planner::Plan& plan);

  planner::PlanningContext& planning() const { return planning_; }
  QueryContext& context() const { return planning_.context; }
  planner::Profile* profile() const { return profile_; }

 private:
  planner::PlanningContext& planning_;
  planner::Profile* profile_;
};

}  // namespace coppice::exec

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
  explicit Execution(planner::Context& context, planner::Profile* profile = nullptr)
      : context_(context), profile_(profile) {}

  /// Pushes the rows of an optimised plan into `sink`, and returns when there are no more or the sink wants none.
  void run(const planner::Plan& plan, Sink& sink);

  /// All the rows, in order, as one batch.
  Batch collect(const planner::Plan& plan);

  planner::Context& context() const { return context_; }
  Activity& activity() const { return context_.activity; }
  planner::Profile* profile() const { return profile_; }

 private:
  planner::Context& context_;
  planner::Profile* profile_;
};

}  // namespace coppice::exec

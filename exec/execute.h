#pragma once

#include <map>

#include "exec/stream.h"
#include "planner/plan/explain.h"
#include "planner/plan/physical_plan.h"

namespace coppice::exec {

/// One run of a physical plan. It makes no choices: those are all in the plan. One thread at a time may use it. It must
/// outlive the streams that it opens, and so must the plan.
class Execution {
 public:
  /// If `profile` is given, it receives what each node did.
  explicit Execution(QueryContext& context, planner::Profile* profile = nullptr)
      : context_(context), profile_(profile) {}

  /// Runs the pipelines that must end before the first row of `plan` is known, such as those that feed a sort or a hash
  /// table, and returns the last pipeline.
  StreamPtr open(const planner::PhysicalPlan& plan);
  /// Yields the rows of `plan` in order. Nothing runs until the first batch is asked for.
  Generator<Batch> rows_of(const planner::PhysicalPlan& plan);
  /// All the rows, in order, as one batch.
  Batch collect(const planner::PhysicalPlan& plan);

  // For operators.
  QueryContext& context() const { return context_; }
  /// Where to note what a node did, or null if no profile is wanted.
  planner::Actuals* actuals_of(const planner::PhysicalPlan& plan) const {
    return profile_ ? &(*profile_)[&plan] : nullptr;
  }
  /// Sets the profile, and returns the one before.
  planner::Profile* exchange_profile(planner::Profile* profile) { return std::exchange(profile_, profile); }

  std::map<uint64_t, Batch> shared_rows;     ///< by SharedNode::id
  std::map<uint32_t, Batch> working_tables;  ///< by RecursiveNode::id

 private:
  QueryContext& context_;
  planner::Profile* profile_;
};

}  // namespace coppice::exec

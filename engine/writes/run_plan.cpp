#include "engine/writes/run_plan.h"

#include "exec/execute.h"
#include "planner/optimizer.h"

namespace coppice::engine {

void run_plan(planner::PlanPtr plan, planner::PlanningContext& planning,
              const std::function<void(const Batch&)>& take) {
  const planner::PlanPtr optimized = planner::optimize(std::move(plan), planning);
  FunctionSink sink(false, [&](size_t /*worker*/, const Batch& batch) {
    if (batch.rows > 0) take(batch);
    return true;
  });
  exec::Execution(planning).run(*optimized, sink);
}

}  // namespace coppice::engine

#include "engine/writes/run_plan.h"

#include "exec/execute.h"
#include "planner/optimizer.h"

namespace coppice::engine {

void run_plan(planner::PlanPtr plan, planner::PlanningContext& planning,
              const std::function<void(const Batch&)>& take) {
  const planner::PhysicalPlanPtr optimized = planner::optimize(std::move(plan), planning);
  exec::Execution execution(planning.context);
  for (const Batch& batch : execution.rows_of(*optimized)) take(batch);
}

}  // namespace coppice::engine

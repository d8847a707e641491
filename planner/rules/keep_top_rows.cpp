// limit(n, sort(R)) = limit(n, top(n, R))
#include "planner/rules/rewriting.h"
#include "planner/rules/rules.h"

namespace coppice::planner {

void keep_top_rows(Plan& plan) {
  for (PlanPtr& input : open_inputs(plan)) keep_top_rows(*input);
  const auto* limit = plan.as<LimitNode>();
  if (!limit || !limit->limit) return;
  Plan* below = plan.inputs[0].get();
  while (below->as<ProjectNode>()) below = below->inputs[0].get();
  if (!below->as<SortNode>()) return;

  uint64_t wanted = 0;
  for (const ExprPtr& count : {limit->limit, limit->offset}) {
    if (!count) continue;
    if (count->kind != expression::ExprKind::Constant || count->value.is_null() || count->value.as<int64_t>() < 0)
      return;
    wanted += count->value.as<int64_t>();
  }
  below->as<SortNode>()->top = wanted;
}

}  // namespace coppice::planner

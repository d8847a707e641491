#include "planner/optimizer.h"

#include "expression/rewrite/simplify.h"
#include "planner/lower.h"
#include "planner/rules/rewriting.h"
#include "planner/rules/rules.h"
#include "planner/statistics/cardinality.h"

namespace coppice::planner {
namespace {

/// Rules may reorder the columns of a join. Wherever their positions matter, a ProjectNode fixes them.
void fix_column_order(PlanPtr& plan) {
  if (plan->as<ProjectNode>()) return;
  const Exprs columns = output_columns(*plan);
  plan = with_columns(std::move(plan), columns);
}

void prepare(Plan& plan) {
  if (auto* join = plan.as<JoinNode>()) {
    if (join->test) join->test = expression::simplify(join->test);
  } else if (!plan.as<FilterNode>()) {  // conditions are simplified as they are pushed down
    for_each_expr(plan, [](ExprPtr& expr) { expr = expression::simplify(expr); });
  }
  for (PlanPtr& input : open_inputs(plan)) {
    if (reads_inputs_by_position(plan)) fix_column_order(input);
    prepare(*input);
  }
}

}  // namespace

PhysicalPlanPtr optimize(PlanPtr plan, PlanningContext& planning, Reads* reads) {
  fix_column_order(plan);
  prepare(*plan);

  // Conditions go down first: they turn outer joins and cross products into the inner joins that later rules look for.
  plan = push_down_filters(std::move(plan));
  // An unused column could keep a projection from fusing, and fusing leaves the join keys unused.
  prune_columns(plan);
  plan = fuse_stars(std::move(plan), planning);
  merge_conditions(*plan);
  // A star is one relation here, so only the joins that must be hashed are ordered.
  plan = order_joins(std::move(plan), planning);
  prune_columns(plan);
  keep_top_rows(*plan);
  if (planning.explaining) estimate_rows(*plan, planning.context);
  // Last, because the cost of a path depends on the columns that are read.
  return lower(std::move(plan), planning, reads);
}

}  // namespace coppice::planner

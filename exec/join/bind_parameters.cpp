#include "exec/join/bind_parameters.h"

#include <algorithm>

#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"

namespace coppice::exec {
namespace {

struct ParameterBinder {
  /// Returns whether it had any of the parameters.
  bool bind(expression::ExprPtr& expr) const {
    const expression::ExprPtr before = expr;
    expr = replace(expr, [&](const expression::ExprPtr& part) -> expression::ExprPtr {
      const auto slot =
          part->kind == expression::ExprKind::Parameter ? std::ranges::find(slots, part->slot) : slots.end();
      return slot == slots.end() ? nullptr : expression::make_constant(values[slot - slots.begin()]);
    });
    return expr != before;
  }

  bool bind(planner::ScanNode& scan) const {
    bool in_conditions = false;
    for (expression::ExprPtr& condition : scan.star.conditions) in_conditions |= bind(condition);
    // A selector that was planned in full names the conditions by their positions, so they stay as they are.
    if (in_conditions && (!scan.selector || scan.bind_selector)) {
      // Comparisons with the constants become sets, on which zone maps and codes work.
      scan.star.conditions = normalize_filter(make_and(scan.star.conditions));
      scan.selector = scan.bind_selector ? scan.bind_selector(scan.star.conditions) : nullptr;
    }
    bool in_columns = false;
    for (planner::Output& column : scan.columns) in_columns |= bind(column.expr);
    return in_conditions || in_columns;
  }

  bool bind(planner::PhysicalPlan& plan) {
    bool found = plan.as<planner::ScanNode>() && bind(*plan.as<planner::ScanNode>());
    for_each_expr(plan, [&](expression::ExprPtr& expr) { found |= bind(expr); });
    for (const planner::PhysicalPlanPtr& input : plan.inputs) found |= bind(*input);
    if (found && plan.as<planner::SharedNode>()) shared_ids.push_back(plan.as<planner::SharedNode>()->id);
    return found;
  }

  std::span<const uint32_t> slots;
  std::span<const Value> values;
  std::vector<uint64_t> shared_ids;
};

}  // namespace

std::vector<uint64_t> bind_parameters(planner::PhysicalPlan& plan, std::span<const uint32_t> slots,
                                      std::span<const Value> values) {
  ParameterBinder binder{slots, values, {}};
  binder.bind(plan);
  return std::move(binder.shared_ids);
}

}  // namespace coppice::exec

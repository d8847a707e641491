// x IN A AND x IN B = x IN (A intersected with B). Conditions that came from different places may be on one column.
#include "common/types/value_set.h"
#include "planner/rules/rewriting.h"
#include "planner/rules/rules.h"

namespace coppice::planner {

void merge_conditions(Plan& plan) {
  using expression::ExprKind;
  for (PlanPtr& input : open_inputs(plan)) merge_conditions(*input);
  if (!plan.as<StarNode>()) return;
  Exprs& conditions = plan.as<StarNode>()->star.conditions;
  for (size_t i = 0; i < conditions.size(); ++i) {
    for (size_t j = conditions.size(); conditions[i]->kind == ExprKind::InSet && --j > i;) {
      const expression::Expr& other = *conditions[j];
      if (other.kind != ExprKind::InSet || !same_expr(*other.children[0], *conditions[i]->children[0])) continue;
      auto both = std::make_shared<expression::Expr>(other);
      both->set = std::make_shared<const ValueSet>(other.set->intersected(*conditions[i]->set));
      conditions[i] = std::move(both);
      conditions.erase(conditions.begin() + j);
    }
  }
  std::ranges::stable_partition(conditions, [](const ExprPtr& condition) { return !can_fail(*condition); });
}

}  // namespace coppice::planner

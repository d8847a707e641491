#include "star/dimension_conditions.h"

#include <algorithm>

#include "expression/evaluation/evaluator.h"
#include "expression/tree/build.h"
#include "star/dimension_columns.h"

namespace coppice::star {
namespace {

bool contradict(const Star& star, Exprs conditions, QueryContext& context) {
  constexpr size_t few_values = 2048;
  const auto is_small = [&](ColumnKey column) { return has_few_values(star, column, few_values, context); };
  std::erase_if(conditions,
                [&](const ExprPtr& condition) { return !std::ranges::all_of(column_keys_of({condition}), is_small); });
  if (conditions.size() < 2) return false;
  const DimensionView view = view_of(star, column_keys_of(conditions), context);
  if (view.combinations.rows > 4 * few_values) return false;
  std::vector<uint32_t> passing(view.combinations.rows);
  const expression::Evaluator all(expression::make_and(std::move(conditions)), view.layout);
  return all.select(view.combinations, passing.data()) == 0;
}

}  // namespace

const Dimension* deciding_dimension(const Star& star, const ExprPtr& condition) {
  const Dimension* root = star.dimensions.empty() ? nullptr : star.sole_root({condition});
  return root && can_evaluate_speculatively(*condition) ? root : nullptr;
}

const Dimension* contradicted_dimension(const Star& star, QueryContext& context) {
  for (const Dimension& dimension : star.dimensions) {
    expression::Exprs conditions = star.conditions;
    std::erase_if(conditions,
                  [&](const ExprPtr& condition) { return deciding_dimension(star, condition) != &dimension; });
    if (conditions.size() > 1 && contradict(star, std::move(conditions), context)) return &dimension;
  }
  return nullptr;
}

}  // namespace coppice::star

#include "star/dimension_conditions.h"

#include <algorithm>

#include "expression/evaluation/evaluator.h"
#include "expression/tree/build.h"
#include "star/dimension_index.h"

namespace coppice::planner {
namespace {

using expression::ExprPtr;

bool contradict(expression::Exprs conditions, const Dimension& dimension, QueryContext& context) {
  constexpr size_t few_values = 2048;
  const index::KeyLookup& lookup = index::key_lookup(*dimension.table, dimension.join.dimension_column, context);
  const auto has_few_values = [&](const ExprPtr& column) {
    const storage::ColumnId id = storage::column_of(column->column);
    return id != dimension.join.dimension_column && lookup.view({id}, context)->combinations.rows <= few_values;
  };
  std::erase_if(conditions, [&](const ExprPtr& condition) {
    return !std::ranges::all_of(expression::columns_of({condition}), has_few_values);
  });
  if (conditions.size() < 2) return false;

  std::vector<storage::ColumnId> columns;
  for (const ExprPtr& column : expression::columns_of(conditions))
    columns.push_back(storage::column_of(column->column));
  const auto view = lookup.view(std::move(columns), context);
  if (view->combinations.rows > 4 * few_values) return false;
  std::vector<expression::ColumnKey> layout;
  layout.reserve(view->columns.size());
  for (const storage::ColumnId column : view->columns) layout.push_back(storage::star_key(dimension.join, column));
  std::vector<uint32_t> passing(view->combinations.rows);
  const expression::Evaluator all(expression::make_and(std::move(conditions)), layout);
  return all.select(view->combinations, passing.data()) == 0;
}

}  // namespace

const Dimension* deciding_dimension(const Star& star, const ExprPtr& condition) {
  if (star.dimensions.empty()) return nullptr;
  const expression::Exprs columns = expression::columns_of({condition});
  const Dimension* dimension = columns.empty() ? nullptr : star.dimension_of(columns[0]->column);
  const auto is_its = [&](const ExprPtr& column) { return star.dimension_of(column->column) == dimension; };
  return std::ranges::all_of(columns, is_its) && !can_fail(*condition) && !is_volatile(*condition) ? dimension
                                                                                                   : nullptr;
}

const Dimension* contradicted_dimension(const Star& star, QueryContext& context) {
  for (const Dimension& dimension : star.dimensions) {
    expression::Exprs conditions = star.conditions;
    std::erase_if(conditions,
                  [&](const ExprPtr& condition) { return deciding_dimension(star, condition) != &dimension; });
    if (conditions.size() > 1 && contradict(std::move(conditions), dimension, context)) return &dimension;
  }
  return nullptr;
}

}  // namespace coppice::planner

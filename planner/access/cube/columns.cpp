#include "planner/access/cube/columns.h"

#include <algorithm>
#include <numeric>

#include "common/runtime/error.h"
#include "expression/functions/calls.h"
#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"

namespace coppice::planner {

using expression::ExprKind;

CellFields CellFields::all_of(const cube::Design& design) {
  CellFields fields{design.all_levels(), std::vector<size_t>(design.states.size())};
  std::iota(fields.states.begin(), fields.states.end(), 0);
  return fields;
}

CubeColumns::CubeColumns(const cube::Design& design, const Star& star, PlanningContext& planning)
    : design_(design),
      star_(star),
      calendar_(CalendarLevel::among(design.levels)),
      first_key_(planning.next_key),
      named_(planning.explaining),
      columns_(design.levels.size() + design.states.size()) {
  planning.next_key += columns_.size();
}

ExprPtr CubeColumns::level(size_t position) const {
  ExprPtr& column = columns_[position];
  if (!column) {
    const expression::Expr& level = *design_.levels[position];
    const std::string name = !named_ || level.kind == ExprKind::Column ? level.name : expression::to_sql(level);
    column = expression::make_column(first_key_ + position, level.type, name);
  }
  return column;
}

ExprPtr CubeColumns::state(size_t position) const {
  const size_t place = design_.levels.size() + position;
  if (!columns_[place]) {
    const cube::State& state = design_.states[position];
    columns_[place] = expression::make_column(first_key_ + place, state.call.type, named_ ? to_sql(state.call) : "");
  }
  return columns_[place];
}

Exprs CubeColumns::columns(const CellFields& fields) const {
  Exprs result;
  for (const size_t position : cube::levels_in(fields.levels)) result.push_back(level(position));
  for (const size_t position : fields.states) result.push_back(state(position));
  return result;
}

void CubeColumns::add_fields(const ExprPtr& expr, CellFields& fields) const {
  if (expr->kind != ExprKind::Column) {
    for (const ExprPtr& child : expr->children) add_fields(child, fields);
  } else if (const size_t place = expr->column - first_key_; place < design_.levels.size()) {
    fields.levels |= cube::only_level(place);
  } else {
    const size_t position = place - design_.levels.size();
    const auto next = std::ranges::lower_bound(fields.states, position);
    if (next == fields.states.end() || *next != position) fields.states.insert(next, position);
  }
}

cube::LevelSet CubeColumns::levels_of(const ExprPtr& expr) const {
  CellFields fields;
  add_fields(expr, fields);
  return fields.levels;
}

ExprPtr CubeColumns::over_levels(const ExprPtr& expr) const {
  missing_level_ = nullptr;
  ExprPtr result = expression::replace(expr, [&](const ExprPtr& part) -> ExprPtr {
    if (missing_level_) return part;
    if (ExprPtr found = from_one_level(part)) return found;
    if (part->kind != ExprKind::Column) return nullptr;
    return missing_level_ = part;
  });
  if (!missing_level_ && is_volatile(*expr)) missing_level_ = expr;
  return missing_level_ ? nullptr : result;
}

ExprPtr CubeColumns::from_one_level(const ExprPtr& expr) const {
  if (expr->kind == ExprKind::Constant) return nullptr;
  if (ExprPtr found = stored_level(*expr)) return found;
  if (ExprPtr found = from_join(*expr)) return found;
  return calendar_.empty() ? nullptr : from_calendar(expr);
}

/// A key column of a dimension is NULL if the look-up found no row, and equals its probe otherwise.
ExprPtr CubeColumns::from_join(const expression::Expr& expr) const {
  if (const Dimension* dimension = star_.tested_for_match(expr)) {
    const Value is_missing = Value::boolean(expr.set->has_null());
    return expression::make_in_set(level_for_missing_row(*dimension), ValueSet::of(TypeId::Boolean, {&is_missing, 1}));
  }
  for (const Dimension& dimension : star_.dimensions) {
    for (const storage::Lookup::Key& key : dimension.lookup.keys) {
      if (expr.kind == ExprKind::Column && expr.column == dimension.lookup.key_of(key.column)) {
        const ExprPtr probe = stored_level(*key.probe);
        if (!probe) continue;
        return expression::make_case(
            {level_for_missing_row(dimension), expression::make_constant(Value::null(expr.type))},
            expression::make_cast(probe, expr.type));
      }
      if (!same_expr(expr, *key.probe)) continue;
      const auto needs_a_match = [&](const ExprPtr& condition) {
        return rejects_nulls(condition, [&](ColumnKey column) { return star_.dimension_of(column) == &dimension; });
      };
      const ExprPtr stored = stored_level(*dimension.column(key.column));
      if (stored && std::ranges::any_of(star_.conditions, needs_a_match))
        return expression::make_cast(stored, expr.type);
    }
  }
  return nullptr;
}

ExprPtr CubeColumns::stored_level(const expression::Expr& expr) const {
  for (size_t position = 0; position < design_.levels.size(); ++position) {
    if (same_expr(expr, *design_.levels[position])) return level(position);
  }
  return nullptr;
}

ExprPtr CubeColumns::level_for_missing_row(const Dimension& dimension) const {
  for (size_t position = 0; position < design_.join_count; ++position) {
    const ColumnKey marker = design_.levels[position]->children.at(0)->column;
    if (storage::StarColumn::of(marker).lookup == dimension.lookup.id) return level(position);
  }
  throw Bug("a cube is read through a look-up that it lacks");
}

/// Uses the longest period that can answer, since it has the fewest cells.
ExprPtr CubeColumns::from_calendar(const ExprPtr& expr) const {
  if (expr->kind == ExprKind::InSet) {
    const ExprPtr on_input = expression::set_on_input(*expr);
    const expression::Expr& in_set = on_input ? *on_input : *expr;
    for (const CalendarLevel& period : calendar_) {
      if (!same_expr(*in_set.children[0], *period.input()) || period.whole_periods(*in_set.set) != *in_set.set)
        continue;
      return expression::make_in_set(level(period.level()), period.as_values(*in_set.set));
    }
    return nullptr;
  }
  for (const CalendarLevel& period : calendar_) {
    if (!period.decides(*expr)) continue;
    return expression::replace(expr, [&](const ExprPtr& part) {
      return same_expr(*part, *period.input()) ? period.start_of(level(period.level())) : nullptr;
    });
  }
  return nullptr;
}

}  // namespace coppice::planner

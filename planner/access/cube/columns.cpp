#include "planner/access/cube/columns.h"

#include <algorithm>
#include <numeric>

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

CubeColumns::CubeColumns(const cube::Design& design, const std::vector<storage::StarJoin>& joins,
                         const Exprs& conditions, PlanningContext& planning)
    : design_(design),
      joins_(joins),
      conditions_(conditions),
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
  for (size_t position = 0; position < design_.levels.size(); ++position) {
    if (same_expr(*expr, *design_.levels[position])) return level(position);
  }
  if (ExprPtr found = from_join(*expr)) return found;
  return calendar_.empty() ? nullptr : from_calendar(expr);
}

/// A dimension's key is NULL exactly where the join found no row, and equals the fact column elsewhere.
ExprPtr CubeColumns::from_join(const expression::Expr& expr) const {
  const bool asks_for_null =
      expr.kind == ExprKind::InSet && (expr.set->has_every_value() || expr.set->ranges().empty());
  const expression::Expr& key = asks_for_null ? *expr.children[0] : expr;
  if (key.kind != ExprKind::Column) return nullptr;
  for (size_t join = 0; join < joins_.size(); ++join) {
    const storage::ColumnId fact_column = joins_[join].fact_column;
    const ColumnKey dimension_key = storage::star_key(joins_[join], joins_[join].dimension_column);
    if (key.column == dimension_key && asks_for_null) {
      std::vector<Value> unmatched;
      if (expr.set->has_every_value()) unmatched.push_back(Value::boolean(false));
      if (expr.set->has_null()) unmatched.push_back(Value::boolean(true));
      return expression::make_in_set(level(join), ValueSet::of(TypeId::Boolean, unmatched));
    }
    if (key.column == dimension_key) {
      const ExprPtr stored = level_of_column(storage::star_key(fact_column));
      if (!stored) return nullptr;
      return expression::make_case({level(join), expression::make_constant(Value::null(key.type))},
                                   expression::make_cast(stored, key.type));
    }
    if (asks_for_null || key.column != storage::star_key(fact_column)) continue;
    const auto needs_a_match = [&](const ExprPtr& condition) {
      // A condition that is never true rejects NULLs too, but says nothing of whether the query has this join.
      const auto is_joined = [&](ColumnKey column) { return storage::joined_through(column) == fact_column; };
      return std::ranges::any_of(expression::columns_of({condition}), is_joined, &expression::Expr::column) &&
             rejects_nulls(condition, is_joined);
    };
    const ExprPtr stored = level_of_column(dimension_key);
    if (stored && std::ranges::any_of(conditions_, needs_a_match)) return expression::make_cast(stored, key.type);
  }
  return nullptr;
}

ExprPtr CubeColumns::level_of_column(ColumnKey column) const {
  for (size_t position = 0; position < design_.levels.size(); ++position) {
    const expression::Expr& stored = *design_.levels[position];
    if (stored.kind == ExprKind::Column && stored.column == column) return level(position);
  }
  return nullptr;
}

/// The longest period that will do has the fewest cells.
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

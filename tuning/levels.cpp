#include "tuning/levels.h"

#include <algorithm>
#include <cmath>

#include "algorithms/distinct_rows.h"
#include "common/types/calendar.h"
#include "expression/functions/calls.h"
#include "expression/tree/build.h"
#include "planner/statistics/sample.h"
#include "star/axis.h"

namespace coppice::tuning {
namespace {

using expression::TimeUnit;

// A sample of skewed data underestimates the combinations, and assuming independent columns overestimates them.
constexpr double max_times_the_sampled = 4;
constexpr size_t max_nodes = 512;
constexpr size_t max_columns_searched = 64;

/// A foreign key and the columns that it looks up depend on each other, so they count as one source.
ColumnKey deciding_column(const Star& star, const ExprPtr& expr) {
  const ColumnKey source = source_of(star, expr).value_or(0);
  const Dimension* root = star.root_of(source);
  return root && root->lookup.fact_column() != 0 ? storage::star_key(root->lookup.fact_column()) : source;
}

std::optional<TimeUnit> period_of(const expression::Expr& expr) {
  if (expr.kind == expression::ExprKind::Column && expr.type.id == TypeId::Date) return TimeUnit::Day;
  const auto call = expression::as_date_trunc(expr);
  return call && call->input->kind == expression::ExprKind::Column ? std::optional(call->unit) : std::nullopt;
}

/// If a table is in time order, the sample has only some of its periods, so count all from the first to the last.
double periods_spanned(const Vector& times, TimeUnit unit) {
  std::vector<int64_t> sorted;
  for (size_t row = 0; row < times.size(); ++row) {
    if (!times.is_null(row)) sorted.push_back(times.data<int64_t>()[row]);
  }
  if (sorted.empty() || unit > TimeUnit::Day || unit < TimeUnit::Hour) return 0;
  std::ranges::sort(sorted);
  // Trim both ends, which may hold sentinel values such as 9999-12-31.
  const size_t trimmed = sorted.size() / 50;
  const double span = static_cast<double>(sorted[sorted.size() - 1 - trimmed]) - static_cast<double>(sorted[trimmed]);
  return times.type().id == TypeId::Date ? span : span / microseconds_per_day * (unit == TimeUnit::Hour ? 24 : 1);
}

}  // namespace

ExprPtr calendar_level(TimeUnit unit, const ExprPtr& time) {
  return expression::make_call("date_trunc", {expression::make_constant(Value::text(name_of(unit))), time});
}

void insert_level(LevelList& levels, size_t level) {
  const auto place = std::ranges::lower_bound(levels, level);
  if (place == levels.end() || *place != level) levels.insert(place, level);
}

size_t Levels::add(const Star& star, const ExprPtr& expr) {
  const auto known = std::ranges::find_if(levels_, [&](const Level& level) { return same_expr(*level.expr, *expr); });
  if (known != levels_.end()) return known - levels_.begin();
  const Batch drawn = planner::sample(star, {expr}, context_);
  const DistinctRows distinct = distinct_rows(drawn.columns, drawn.rows);
  Level level{expr, deciding_column(star, expr), period_of(*expr), Vector(TypeId::BigInt, drawn.rows),
              distinct.firsts.size()};
  std::ranges::copy(distinct.codes, level.codes.mutable_data<int64_t>());
  level.values = std::max(planner::distinct_count(drawn, rows_),
                          level.period ? periods_spanned(drawn.columns[0], *level.period) : 0);
  levels_.push_back(std::move(level));
  return levels_.size() - 1;
}

double Levels::sampled_combinations(const LevelList& levels) {
  const auto [entry, is_new] = combinations_.try_emplace(levels, 1);
  if (!is_new || levels.empty()) return entry->second;
  Batch drawn{{}, levels_[levels[0]].codes.size()};
  for (const size_t level : levels) drawn.columns.push_back(levels_[level].codes);
  entry->second = planner::distinct_count(drawn, rows_);
  for (const size_t level : levels) entry->second = std::max(entry->second, values(level));
  return entry->second;
}

double Levels::independent_cells(const LevelList& levels) {
  std::map<ColumnKey, LevelList> by_source;
  for (const size_t level : levels) by_source[levels_[level].source].push_back(level);
  double keys = 1;
  for (const auto& [source, own] : by_source) keys *= sampled_combinations(own);
  return -keys * std::expm1(-rows_ / keys);
}

double Levels::cells(const LevelList& levels) {
  return std::min(independent_cells(levels), max_times_the_sampled * sampled_combinations(levels));
}

double Levels::forest_cells(const LevelList& levels) {
  std::vector<LevelList> nodes{{}};
  for (const LevelList& chain : hierarchies(levels)) {
    const size_t before = nodes.size();
    if (before * (chain.size() + 1) > max_nodes) return INFINITY;
    for (size_t i = 0; i < before * chain.size(); ++i) {
      nodes.push_back(LevelList(nodes[i]));
      insert_level(nodes.back(), chain[i / before]);
    }
  }
  const double finest = cells(levels);
  double total = 0;
  for (const LevelList& node : nodes) {
    const double own = std::min(independent_cells(node), finest);
    if (is_worth_storing(own)) total += own;
  }
  return total;
}

bool Levels::decides(size_t fine, size_t coarse) const {
  const Level& a = levels_[fine];
  const Level& b = levels_[coarse];
  if (a.period && b.period) {
    const bool same_time = expression::columns_of({a.expr, b.expr}).size() == 1;
    return same_time && *a.period <= *b.period && *a.period != TimeUnit::Week;
  }
  // A level whose values occur only once or twice in the sample appears to determine everything, which is no evidence.
  if (a.sampled_values * 3 > a.codes.size() || b.sampled_values > a.sampled_values) return false;
  const Vector both[] = {a.codes, b.codes};
  return distinct_rows(both, a.codes.size()).firsts.size() == a.sampled_values;
}

std::vector<LevelList> Levels::hierarchies(const LevelList& levels) {
  constexpr size_t longest_chain = 6;
  LevelList coarse_first = levels;
  std::ranges::stable_sort(coarse_first, {}, [&](size_t level) { return values(level); });
  std::vector<LevelList> chains;
  for (const size_t level : coarse_first) {
    const auto chain = std::ranges::find_if(
        chains, [&](const LevelList& above) { return above.size() < longest_chain && decides(level, above.back()); });
    (chain != chains.end() ? *chain : chains.emplace_back()).push_back(level);
  }
  return chains;
}

LevelList Levels::neighbours(const Star& star, size_t level) {
  const Exprs columns = expression::columns_of({expr(level)});
  LevelList found;
  if (const auto period = levels_[level].period) {
    for (const TimeUnit unit : {TimeUnit::Month, TimeUnit::Year}) {
      if (unit <= *period) continue;
      const size_t coarser = add(star, calendar_level(unit, columns[0]));
      if (values(coarser) >= 3) found.push_back(coarser);
    }
    return found;
  }
  if (expr(level)->kind != expression::ExprKind::Column || values(level) < 2) return found;
  const Dimension* dimension = star.dimension_of(expr(level)->column);
  const std::vector<storage::Column>& siblings = (dimension ? dimension->table : star.fact)->columns;
  std::optional<size_t> parent;
  std::optional<size_t> child;
  for (const storage::Column& column : std::span(siblings).first(std::min(siblings.size(), max_columns_searched))) {
    // A fact table's numbers are mostly measures, and are not worth sampling.
    if (column.type.id != TypeId::Varchar && !(dimension && column.type.is_integer())) continue;
    const ColumnKey key = dimension ? dimension->lookup.key_of(column.id) : storage::star_key(column.id);
    const size_t other = add(star, expression::make_column(key, column.type, column.name));
    if (values(other) < 2) continue;
    if (values(other) * 2 <= values(level) && decides(level, other) && (!parent || values(other) > values(*parent)))
      parent = other;
    if (values(other) >= values(level) * 2 && decides(other, level) && (!child || values(other) < values(*child)))
      child = other;
  }
  if (parent) found.push_back(*parent);
  if (child) found.push_back(*child);
  return found;
}

}  // namespace coppice::tuning

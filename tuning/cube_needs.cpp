#include "tuning/cube_needs.h"

#include <algorithm>

#include "common/runtime/value_errors.h"
#include "common/types/calendar.h"
#include "expression/functions/calls.h"
#include "expression/tree/build.h"
#include "planner/access/cube/measures.h"

namespace coppice::tuning {
namespace {

using expression::AggregateCall;

using expression::ExprKind;
using expression::TimeUnit;

// A column of so few values is a better level than an expression of it, because it serves other expressions too.
constexpr double few_values = 32;

void add_once(std::vector<AggregateCall>& measures, const AggregateCall& measure) {
  const auto is_same = [&](const AggregateCall& known) { return same_aggregate(known, measure); };
  if (std::ranges::none_of(measures, is_same)) measures.push_back(measure);
}

bool is_time_column(const expression::Expr& expr) {
  return expr.kind == ExprKind::Column && (expr.type.is_timestamp() || expr.type.id == TypeId::Date);
}

bool has_timestamp(const ExprPtr& expr) {
  if (expr->kind == ExprKind::Constant) return expr->type.is_timestamp();
  return std::ranges::any_of(expr->children, has_timestamp);
}

/// The condition on the time column itself, where it is one.
ExprPtr as_time_range(const ExprPtr& condition) {
  if (condition->kind != ExprKind::InSet) return nullptr;
  const ExprPtr on_input = expression::set_on_input(*condition);
  const ExprPtr& range = on_input ? on_input : condition;
  return is_time_column(*range->children[0]) && range->children[0]->type.is_timestamp() ? range : nullptr;
}

/// The stretches between a bound of `range` and the nearest start of a period.
ValueSet ragged_edges(const expression::Expr& range, TimeUnit unit) {
  std::vector<ValueRange> edges;
  for (const ValueRange& part : range.set->ranges()) {
    for (const std::optional<Value>& bound : {part.low, part.high}) {
      if (!bound) continue;
      const int64_t time = std::clamp(bound->as<int64_t>(), first_timestamp, last_timestamp);
      edges.push_back({Value::of(range.set->type(), expression::truncate_timestamp(time, unit)),
                       Value::of(range.set->type(), time)});
    }
  }
  return {range.set->type(), std::move(edges), false};
}

class Fitter {
 public:
  Fitter(const Question& question, Levels& levels, QueryContext& context)
      : question_(question), read_(question.shape->latest()), levels_(levels), context_(context) {
    needs_.star = {question.star().fact, question.star().dimensions};
  }

  std::optional<CubeFit> fit() {
    for (size_t i = 0; i < read_.outputs.size(); ++i) {
      add_group(read_.outputs[i],
                is_steady([&](const Read& other) { return same_expr(*other.outputs[i], *read_.outputs[i]); }));
    }
    for (const ExprPtr& condition : read_.conditions) add_condition(condition);
    for (size_t i = 0; i < read_.calls.size(); ++i) {
      const bool steady = is_steady([&](const Read& other) { return same_aggregate(other.calls[i], read_.calls[i]); });
      if (!add_call(read_.calls[i], steady && !may_follow_the_clock(read_.calls[i]))) return {};
    }
    const double cells = levels_.cells(needs_.levels);
    if (!levels_.is_worth_storing(cells)) return {};
    const double cost = question_.mean([&](const Question::Example& example) {
      const double read = cells * example.costs.matching_rows() / std::max(example.costs.rows(), 1.0);
      const size_t values = needs_.levels.size() + read_.calls.size();
      return cost::cube_search(read, values, 1, 0) + cost::hash_aggregation(read, values) + cost_of_edges(example);
    });
    return CubeFit{std::move(needs_), cost};
  }

 private:
  template <typename Same>
  bool is_steady(const Same& same) const {
    return std::ranges::all_of(question_.shape->examples, [&](const ReadPtr& other) { return same(*other); });
  }

  /// One run cannot tell a fixed time from now().
  bool may_follow_the_clock(const AggregateCall& call) const {
    const bool has_one =
        std::ranges::any_of(call.arguments, has_timestamp) || (call.filter && has_timestamp(call.filter));
    return has_one && question_.shape->examples.size() == 1;
  }

  size_t level(const ExprPtr& expr) { return levels_.add(needs_.star, expr); }
  void add_level(const ExprPtr& expr) { insert_level(needs_.levels, level(expr)); }

  void add_period(const ExprPtr& time, TimeUnit unit) {
    add_level(time->type.id == TypeId::Date ? time : calendar_level(std::min(unit, TimeUnit::Day), time));
  }

  /// Adds the columns of `expr`, and for a timestamp the period that `expr` takes of it.
  void add_inputs(const ExprPtr& expr) {
    if (expr->kind == ExprKind::Column) return add_level(expr);
    const bool is_date = expr->kind == ExprKind::Cast && expr->type.id == TypeId::Date;
    if (is_date && is_time_column(*expr->children[0])) return add_period(expr->children[0], TimeUnit::Day);
    if (const auto call = expression::as_date_trunc(*expr); call && is_time_column(*call->input)) {
      return add_period(call->input, call->unit);
    }
    if (const auto part = expression::as_date_part(*expr); part && is_time_column(*part->input)) {
      // The hour of the day has 24 values, where the hours themselves have no end.
      const bool within_day = part->unit < TimeUnit::Day || part->unit == TimeUnit::Epoch;
      return within_day ? add_level(expr) : add_period(part->input, TimeUnit::Day);
    }
    for (const ExprPtr& child : expr->children) add_inputs(child);
  }

  void add_group(const ExprPtr& group, bool steady) {
    const LevelList before = std::exchange(needs_.levels, {});
    add_inputs(group);
    const double values = levels_.cells(needs_.levels);
    const bool is_calendar = std::ranges::all_of(needs_.levels, [&](size_t own) {
      return levels_.expr(own)->kind != ExprKind::Column || levels_.expr(own)->type.id == TypeId::Date;
    });
    if (steady && !is_calendar && values > few_values && values > 2 * levels_.values(level(group)))
      needs_.levels = {level(group)};
    for (const size_t known : before) insert_level(needs_.levels, known);
  }

  void add_condition(const ExprPtr& condition) {
    if (condition->kind == ExprKind::And || condition->kind == ExprKind::Or) {
      for (const ExprPtr& term : condition->children) add_inputs(term);
    } else if (const ExprPtr range = as_time_range(condition)) {
      add_period(range->children[0], period_for(*range->children[0]));
    } else if (!needs_.star.tested_for_match(*condition)) {
      add_inputs(condition);
    }
  }

  /// Days, unless some range is too short to be made mostly of whole ones.
  TimeUnit period_for(const expression::Expr& time) const {
    for (const ReadPtr& read : question_.shape->examples) {
      for (const ExprPtr& condition : read->conditions) {
        const ExprPtr range = as_time_range(condition);
        if (!range || !same_expr(*range->children[0], time) || ragged_edges(*range, TimeUnit::Day).is_empty()) continue;
        for (const ClosedRange part : range->set->ordinals()) {
          if (Int128{part.last} - part.first < 2 * microseconds_per_day) return TimeUnit::Hour;
        }
      }
    }
    return TimeUnit::Day;
  }

  double cost_of_edges(const Question::Example& example) const {
    double cost = 0;
    for (size_t i = 0; i < example.star.conditions.size(); ++i) {
      const ExprPtr range = as_time_range(example.star.conditions[i]);
      if (!range) continue;
      ValueSet edges = ragged_edges(*range, period_for(*range->children[0]));
      if (edges.is_empty()) continue;
      Star star = example.star;
      star.conditions[i] = expression::make_in_set(range->children[0], std::move(edges));
      cost += StarCosts(star, example.read.computed(), context_).scan();
    }
    return cost;
  }

  bool add_call(const AggregateCall& call, bool steady) {
    if (!call.function->states) return false;
    const bool counts_values = needs_distinct_inputs(call);
    if (steady && !counts_values) {
      if (!counts_rows(call) || call.filter) add_once(needs_.measures, call);
      return true;
    }
    if (call.filter) add_inputs(call.filter);
    if (counts_values) {
      add_inputs(call.arguments[0]);
    } else if (!call.arguments.empty()) {
      add_branches(call.function->name, call.arguments[0]);
    }
    return true;
  }

  /// What picks a branch may have other constants next time, so it must be levels. A plain column in one is a measure.
  void add_branches(std::string_view function, const ExprPtr& argument) {
    if (argument->kind == ExprKind::Column)
      return add_once(needs_.measures, expression::make_aggregate(function, {argument}));
    if (argument->kind != ExprKind::Case) return add_inputs(argument);
    const Exprs& parts = argument->children;
    for (size_t i = 0; i < parts.size(); ++i) {
      if (i % 2 == 0 && i + 1 < parts.size()) {
        add_inputs(parts[i]);
      } else {
        add_branches(function, parts[i]);
      }
    }
  }

  const Question& question_;
  const Read& read_;
  Levels& levels_;
  QueryContext& context_;
  CubeNeeds needs_;
};

}  // namespace

bool CubeNeeds::merge(const CubeNeeds& other) {
  for (const Dimension& dimension : other.star.dimensions) {
    const Dimension* own = star.find(dimension.lookup.id);
    if (own && own->lookup != dimension.lookup) return false;
    if (!own) star.dimensions.push_back(dimension);
  }
  for (const size_t level : other.levels) insert_level(levels, level);
  for (const AggregateCall& measure : other.measures) add_once(measures, measure);
  return true;
}

std::optional<CubeFit> fit_cube(const Question& question, Levels& levels, QueryContext& context) {
  const Read& read = question.shape->latest();
  const auto changes_by_itself = [](const ExprPtr& expr) { return is_volatile(*expr); };
  if (!read.is_aggregate || std::ranges::any_of(read.computed(), changes_by_itself)) return {};
  try {
    return Fitter(question, levels, context).fit();
  } catch (const Error& error) {
    // A level is computed for every row, also for those that the query's conditions keep from it.
    if (!is_data_error(error)) throw;
    return {};
  }
}

}  // namespace coppice::tuning

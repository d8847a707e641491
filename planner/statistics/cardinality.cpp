#include "planner/statistics/cardinality.h"

#include <cmath>

#include "planner/cost/scan_cost.h"
#include "planner/rules/rewriting.h"
#include "planner/statistics/sample.h"

namespace coppice::planner {
namespace {

using expression::Comparison;
using expression::ExprKind;

constexpr double unknown_rows = 1000;

/// If the plan is not a direct read of a table, assumes that every row is distinct.
double distinct_values(const Exprs& exprs, const Plan& plan, QueryContext& context) {
  const auto* node = plan.as<StarNode>();
  if (!node) return plan.estimated_rows;
  Exprs over_star;
  for (const ExprPtr& expr : exprs) over_star.push_back(substitute(expr, node->columns));
  return std::max(distinct_count(node->star, over_star, context), 1.0);
}

double join_rows(const JoinNode& join, const Plan& left, const Plan& right, QueryContext& context) {
  double matches = left.estimated_rows * right.estimated_rows;
  for (const ExprPtr& condition : join.conditions) matches *= join_selectivity(condition, left, right, context);
  switch (join.kind) {
    case JoinKind::Inner:
      return matches;
    case JoinKind::Left:
      return std::max(matches, left.estimated_rows);
    case JoinKind::Right:
      return std::max(matches, right.estimated_rows);
    case JoinKind::Full:
      return std::max({matches, left.estimated_rows, right.estimated_rows});
    case JoinKind::Semi:
      return std::min(matches, left.estimated_rows);
    default:
      return left.estimated_rows;
  }
}

double group_rows(const AggregateNode& aggregate, const Plan& input, QueryContext& context) {
  if (aggregate.groups.empty()) return 1;
  Exprs groups;
  for (const Output& group : aggregate.groups) groups.push_back(group.expr);
  const double finest = std::min(distinct_values(groups, input, context), input.estimated_rows);
  return aggregate.grouping_sets.empty() ? finest : finest * 2;
}

std::optional<double> known_integer(const ExprPtr& expr) {
  if (!expr || expr->kind != ExprKind::Constant || expr->value.is_null() || !expr->type.is_integer()) return {};
  return expr->value.as<int64_t>();
}

double node_rows(const Plan& plan, QueryContext& context) {
  if (const auto* star = plan.as<StarNode>()) return StarCosts(star->star, {}, context).matching_rows();
  if (const auto* source = plan.as<SourceNode>(); source && source->batches) {
    double rows = 0;
    for (const Batch& batch : *source->batches) rows += static_cast<double>(batch.rows);
    return rows;
  }
  if (const auto* values = plan.as<ValuesNode>()) return values->rows.size();
  if (const auto* series = plan.as<SeriesNode>()) {
    const auto start = known_integer(series->start);
    const auto stop = known_integer(series->stop);
    const double step = known_integer(series->step).value_or(1);
    return start && stop && step != 0 ? (*stop - *start) / step + 1 : unknown_rows;
  }
  if (plan.inputs.empty()) return unknown_rows;

  const Plan& input = *plan.inputs[0];
  double rows = input.estimated_rows;
  if (const auto* join = plan.as<JoinNode>()) return join_rows(*join, input, *plan.inputs[1], context);
  if (const auto* aggregate = plan.as<AggregateNode>()) return group_rows(*aggregate, input, context);
  if (const auto* filter = plan.as<FilterNode>())
    return rows * std::pow(unknown_selectivity, filter->conditions.size());
  if (const auto* limit = plan.as<LimitNode>()) return std::min(rows, known_integer(limit->limit).value_or(rows));
  if (const auto* set = plan.as<SetNode>(); set && set->kind == SetNode::Kind::Union) {
    for (const PlanPtr& other : std::span(plan.inputs).subspan(1)) rows += other->estimated_rows;
  }
  return rows;
}

}  // namespace

double estimate_rows(Plan& plan, QueryContext& context) {
  for (const PlanPtr& input : open_inputs(plan)) estimate_rows(*input, context);
  if (plan.estimated_rows == 0) plan.estimated_rows = std::max(node_rows(plan, context), 1.0);
  return plan.estimated_rows;
}

double join_selectivity(const ExprPtr& condition, const Plan& left, const Plan& right, QueryContext& context) {
  const bool equates = condition->kind == ExprKind::Compare &&
                       (condition->comparison == Comparison::Equal || condition->comparison == Comparison::NotDistinct);
  if (!equates) return unknown_selectivity;
  const KeySet left_keys(left);
  const size_t side = left_keys.covers(condition->children[0]) ? 0 : 1;
  const ExprPtr& left_key = condition->children[side];
  const ExprPtr& right_key = condition->children[1 - side];
  if (!left_keys.covers(left_key) || !KeySet(right).covers(right_key)) return unknown_selectivity;
  return 1 / std::max(distinct_values({left_key}, left, context), distinct_values({right_key}, right, context));
}

}  // namespace coppice::planner

// left APPLY filter[c](right) = left JOIN[c] right. The work is in lifting each correlated condition to the top of the
// subquery. Through a node that looks at many rows at once, only `inner = outer` passes: the node then works on each
// value of `inner` apart.
#include "planner/binder/query/decorrelate.h"

#include <algorithm>
#include <optional>

#include "expression/tree/build.h"
#include "planner/binder/query/relation.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;

bool contains(const Exprs& columns, ColumnKey key) {
  return std::ranges::find(columns, key, &Expr::column) != columns.end();
}

bool has_sort(const Plan& plan) {
  return plan.as<SortNode>() || std::ranges::any_of(plan.inputs, [](const PlanPtr& input) { return has_sort(*input); });
}

class Lifter {
 public:
  Lifter(Binder& binder, const Exprs& outer) : binder_(binder), outer_(outer) {}

  /// Takes the correlated conditions out of `plan`, and makes it yield the columns that they read. Where that cannot be
  /// done it gives nothing, and leaves `plan` unusable.
  std::optional<Exprs> lift(PlanPtr& plan) {
    if (!reads_outer(columns_read(*plan))) return Exprs{};
    if (auto* filter = plan->as<FilterNode>()) return lift_filter(plan, *filter);
    auto* join = plan->as<JoinNode>();
    if (join && join->kind == JoinKind::Inner) return lift_inner_join(*plan, *join);
    if (is_single_row_aggregate(*plan)) return std::nullopt;
    if (join && (join->kind == JoinKind::Right || join->kind == JoinKind::Full)) return std::nullopt;
    return lift_through(plan);
  }

  /// As lift, for a node that reads no outer column itself, and only through its first input.
  std::optional<Exprs> lift_through(PlanPtr& plan) {
    Exprs own;
    for_each_expr(*plan, [&](ExprPtr& expr) { own.push_back(expr); });
    if (reads_outer(own) || plan->as<SetNode>() || plan->as<RecursiveNode>() || plan->as<SharedNode>())
      return std::nullopt;
    if (plan->inputs.size() > 1 && reads_outer(columns_read(*plan->inputs[1]))) return std::nullopt;
    std::optional<Exprs> lifted = lift(plan->inputs[0]);
    if (!lifted) return lifted;

    bool passed = true;
    if (auto* project = plan->as<ProjectNode>()) {
      pass_columns(*project, *plan->inputs[0], *lifted);
    } else if (auto* aggregate = plan->as<AggregateNode>()) {
      passed = group_by_inner(*aggregate, *lifted);
    } else if (auto* window = plan->as<WindowNode>()) {
      passed = append_inner_sides(*lifted, window->partition);
    } else if (plan->as<LimitNode>()) {
      passed = limit_each_inner(plan, *lifted);
    }
    return passed ? lifted : std::nullopt;
  }

  bool has_equality(const Exprs& conditions) const {
    return std::ranges::any_of(conditions,
                               [&](const ExprPtr& condition) { return inner_side(*condition).has_value(); });
  }

 private:
  bool is_outer(const ExprPtr& column) const { return contains(outer_, column->column); }

  bool reads_outer(const Exprs& exprs) const {
    return std::ranges::any_of(columns_of(exprs), [&](const ExprPtr& column) { return is_outer(column); });
  }

  bool reads_only_outer(const ExprPtr& expr) const {
    return std::ranges::all_of(columns_of({expr}), [&](const ExprPtr& column) { return is_outer(column); });
  }

  /// Which child is the inner one, where `condition` is `inner = outer`.
  std::optional<size_t> inner_side(const Expr& condition) const {
    if (condition.kind != ExprKind::Compare ||
        (condition.comparison != Comparison::Equal && condition.comparison != Comparison::NotDistinct))
      return std::nullopt;
    for (const size_t side : {0, 1}) {
      const ExprPtr& inner = condition.children[side];
      if (!reads_outer({inner}) && !reads_only_outer(inner) && reads_only_outer(condition.children[1 - side]))
        return side;
    }
    return std::nullopt;
  }

  void take_correlated(Exprs& conditions, Exprs& lifted) const {
    Exprs kept;
    for (const ExprPtr& condition : conditions) (reads_outer({condition}) ? lifted : kept).push_back(condition);
    conditions = std::move(kept);
  }

  std::optional<Exprs> lift_filter(PlanPtr& plan, FilterNode& filter) {
    std::optional<Exprs> lifted = lift(plan->inputs[0]);
    if (!lifted) return lifted;
    take_correlated(filter.conditions, *lifted);
    if (filter.conditions.empty()) plan = PlanPtr(std::move(plan->inputs[0]));
    return lifted;
  }

  std::optional<Exprs> lift_inner_join(Plan& plan, JoinNode& join) {
    Exprs all;
    for (PlanPtr& input : plan.inputs) {
      const std::optional<Exprs> lifted = lift(input);
      if (!lifted) return std::nullopt;
      all.insert(all.end(), lifted->begin(), lifted->end());
    }
    take_correlated(join.conditions, all);
    return all;
  }

  static void pass_columns(ProjectNode& project, const Plan& input, const Exprs& lifted) {
    const Exprs available = output_columns(input);
    for (const ExprPtr& column : columns_of(lifted)) {
      const bool passed = std::ranges::count(project.columns, column->column, &Output::key) > 0;
      if (!passed && contains(available, column->column))
        project.columns.push_back({column->column, column, column->name});
    }
  }

  bool append_inner_sides(const Exprs& lifted, Exprs& sides) const {
    for (const ExprPtr& condition : lifted) {
      if (reads_only_outer(condition)) continue;
      const std::optional<size_t> side = inner_side(*condition);
      if (!side) return false;
      sides.push_back(condition->children[*side]);
    }
    return true;
  }

  bool group_by_inner(AggregateNode& aggregate, Exprs& lifted) {
    if (!aggregate.grouping_sets.empty()) return false;
    for (ExprPtr& condition : lifted) {
      if (reads_only_outer(condition)) continue;
      const std::optional<size_t> side = inner_side(*condition);
      if (!side) return false;
      aggregate.groups.push_back({binder_.new_key(), condition->children[*side]});
      condition =
          make_compare(condition->comparison, condition->children[1 - *side], column_of(aggregate.groups.back()));
    }
    return true;
  }

  bool limit_each_inner(PlanPtr& plan, const Exprs& lifted) {
    const LimitNode limit = *plan->as<LimitNode>();
    PlanPtr input = std::move(plan->inputs[0]);
    std::vector<SortKey> order;
    if (auto* sort = input->as<SortNode>()) {
      order = std::move(sort->keys);
      input = PlanPtr(std::move(input->inputs[0]));
    } else if (has_sort(*input)) {
      return false;
    }
    Exprs partition;
    if (!append_inner_sides(lifted, partition)) return false;

    ExprPtr number;
    input = number_rows(binder_, std::move(input), std::move(partition), std::move(order), number);
    Exprs conditions;
    if (limit.offset) {
      const ExprPtr zero = make_constant(Value::bigint(0));
      number = make_call("-", {number, make_coalesce({limit.offset, zero})});
      conditions.push_back(make_compare(Comparison::Greater, number, zero));
    }
    if (limit.limit) {
      const ExprPtr most = make_coalesce({limit.limit, make_constant(Value::bigint(INT64_MAX))});
      conditions.push_back(make_compare(Comparison::LessOrEqual, number, most));
    }
    plan = make_plan(FilterNode{std::move(conditions)}, std::move(input));
    return true;
  }

  Binder& binder_;
  const Exprs& outer_;
};

/// Yields `kept`, then `added`.
PlanPtr extend(PlanPtr input, const Exprs& kept, std::vector<Output> added) {
  ProjectNode project;
  for (const ExprPtr& column : kept) project.columns.push_back({column->column, column, column->name});
  std::ranges::move(added, std::back_inserter(project.columns));
  return make_plan(std::move(project), std::move(input));
}

/// Joins, and then computes `outputs` for the rows where `condition`, if there is one, is true.
PlanPtr join_then_compute(PlanPtr left, PlanPtr right, JoinNode join, std::vector<Output> outputs,
                          const ExprPtr& condition) {
  const Exprs kept = output_columns(*left);
  for (Output& output : outputs) {
    if (condition) output.expr = make_case({condition, output.expr}, nullptr);
  }
  return extend(make_plan(std::move(join), std::move(left), std::move(right)), kept, std::move(outputs));
}

/// An aggregate without groups has a row even for no input. After a left join its counts must be 0 there, not NULL.
void count_missing_rows_as_none(const AggregateNode& aggregate, std::vector<Output>& outputs) {
  Exprs counts;
  for (const AggregateOutput& output : aggregate.aggregates) {
    if (output.call.function->is_zero_for_no_rows) counts.push_back(column_of(output));
  }
  for (Output& output : outputs) {
    output.expr = replace(output.expr, [&](const ExprPtr& expr) -> ExprPtr {
      const bool is_count = expr->kind == ExprKind::Column && contains(counts, expr->column);
      return is_count ? make_coalesce({expr, make_constant(Value::bigint(0))}) : nullptr;
    });
  }
}

/// Whether `plan` computes one row from outer columns alone and applies a second input to it, as unnest does.
bool is_apply_on_one_row(const Plan& plan) {
  const auto* apply = plan.as<ApplyNode>();
  if (!apply || apply->join.kind != JoinKind::Inner || !apply->join.conditions.empty() ||
      !plan.inputs[0]->as<ProjectNode>())
    return false;
  const auto* values = plan.inputs[0]->inputs[0]->as<ValuesNode>();
  return values != nullptr && values->rows.size() == 1 && values->columns.empty();
}

/// Takes `left` where it succeeds, and otherwise gives null.
PlanPtr join_lifted(Binder& binder, PlanPtr& left, PlanPtr right, JoinNode join, const Exprs& correlated,
                    const ExprPtr& guard) {
  const auto* project = right->as<ProjectNode>();
  const bool has_one_row =
      project && is_single_row_aggregate(*right->inputs[0]) && join.kind != JoinKind::Mark && join.conditions.empty();
  // After the join, a value can read outer columns, and cannot fail on a row that nothing matches.
  const bool computes_later =
      has_one_row || (project && join.kind == JoinKind::Single && project->columns[0].expr->kind != ExprKind::Column);
  std::vector<Output> outputs;
  if (computes_later) {
    outputs = project->columns;
    right = PlanPtr(std::move(right->inputs[0]));
  }

  Lifter lifter(binder, correlated);
  const std::optional<Exprs> lifted = has_one_row ? lifter.lift_through(right) : lifter.lift(right);
  if (!lifted || !lifter.has_equality(*lifted)) return nullptr;
  join.conditions.insert(join.conditions.begin(), lifted->begin(), lifted->end());
  if (has_one_row) {
    count_missing_rows_as_none(*right->as<AggregateNode>(), outputs);
    join.kind = JoinKind::Left;
    return join_then_compute(std::move(left), std::move(right), std::move(join), std::move(outputs), guard);
  }
  if (guard && join.kind == JoinKind::Single) join.conditions.push_back(guard);
  if (!computes_later) return make_plan(std::move(join), std::move(left), std::move(right));
  const Output matched{binder.new_key(), make_constant(Value::boolean(true)), "matched"};
  const Exprs kept = output_columns(*right);
  return join_then_compute(std::move(left), extend(std::move(right), kept, {matched}), std::move(join),
                           std::move(outputs), column_of(matched));
}

}  // namespace

bool is_volatile(Plan& plan) {
  return std::ranges::any_of(exprs_in(plan), [](const ExprPtr& expr) { return is_volatile(*expr); });
}

bool is_single_row_aggregate(const Plan& plan) {
  const auto* aggregate = plan.as<AggregateNode>();
  return aggregate && aggregate->groups.empty() && aggregate->grouping_sets.empty();
}

Exprs correlated_columns(const Plan& left, Plan& right) {
  Exprs read = columns_read(right);
  if (read.empty()) return read;
  const Exprs available = output_columns(left);
  std::erase_if(read, [&](const ExprPtr& column) { return !contains(available, column->column); });
  return read;
}

PlanPtr join_correlated(Binder& binder, PlanPtr left, PlanPtr right, JoinNode join, const ExprPtr& guard) {
  if (join.kind == JoinKind::Mark && !join.test) {
    while (right->as<ProjectNode>() || right->as<SortNode>()) right = PlanPtr(std::move(right->inputs[0]));
  }
  Exprs correlated = correlated_columns(*left, *right);
  if (!correlated.empty() && !guard && join.kind != JoinKind::Mark && is_apply_on_one_row(*right)) {
    // The row's values are computed on the left, so that the second input runs only for each value that it reads.
    const Exprs kept = output_columns(*left);
    left = extend(std::move(left), kept, right->inputs[0]->as<ProjectNode>()->columns);
    return join_correlated(binder, std::move(left), std::move(right->inputs[1]), std::move(join));
  }
  // A join evaluates the subquery on all of its rows, including those that no outer row asks for.
  const bool is_subquery = !correlated.empty() || join.kind == JoinKind::Single || join.kind == JoinKind::Mark;
  const bool may_fail =
      is_subquery && std::ranges::any_of(exprs_in(*right), [](const ExprPtr& expr) { return can_fail(*expr); });
  if (!may_fail || !binder.options.is_cautious) {
    if (correlated.empty() && !guard) {
      binder.may_fail_needlessly |= may_fail;
      return make_plan(join, std::move(left), std::move(right));
    }
    const bool may_lift = !correlated.empty() && !is_volatile(*right);
    if (PlanPtr joined = may_lift ? join_lifted(binder, left, clone(*right), join, correlated, guard) : nullptr) {
      binder.may_fail_needlessly |= may_fail;
      return joined;
    }
  }
  if (guard) {
    // A limit of 0 never starts its input.
    const Output limit{binder.new_key(),
                       make_case({guard, make_constant(Value::bigint(INT64_MAX))}, make_constant(Value::bigint(0))),
                       "needed_rows"};
    const Exprs kept = output_columns(*left);
    left = extend(std::move(left), kept, {limit});
    right = make_plan(LimitNode{column_of(limit)}, std::move(right));
    correlated.push_back(column_of(limit));
  }
  return make_plan(ApplyNode{std::move(join), std::move(correlated)}, std::move(left), std::move(right));
}

}  // namespace coppice::planner::binder

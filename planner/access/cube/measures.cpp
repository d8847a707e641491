#include "planner/access/cube/measures.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "expression/functions/calls.h"
#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"
#include "planner/access/cube/operands.h"

namespace coppice::planner {
namespace {

using expression::AggregateCall;
using expression::AggregateFunction;
using expression::ExprKind;
using expression::make_aggregate;
using expression::make_case;
using expression::make_cast;
using expression::make_constant;

/// Every state skips NULLs, so `f(x) FILTER (WHERE c)` is `f(CASE WHEN c THEN x END)`.
ExprPtr filtered_argument(const AggregateCall& call) {
  const ExprPtr argument = call.arguments.empty() ? make_constant(Value::bigint(1)) : call.arguments[0];
  return call.filter ? make_case({call.filter, argument}, make_constant(Value::null(argument->type))) : argument;
}

/// Returns a condition that is true if the CASE takes its child at `branch`.
ExprPtr takes_branch(const expression::Expr& choice, size_t branch) {
  Exprs branches(choice.children.begin(), choice.children.end() - 1);
  for (size_t i = 1; i < branches.size(); i += 2) branches[i] = make_constant(Value::boolean(i == branch));
  return make_case(std::move(branches), make_constant(Value::boolean(branch + 1 == choice.children.size())));
}

}  // namespace

void add_measure(cube::Design& design, const AggregateCall& measure) {
  if (!measure.function->states) {
    throw Error(sqlstate::invalid_object_definition,
                "the measure {} cannot be rolled up: its value for a total does not follow from those of the parts",
                expression::to_sql(measure));
  }
  if (needs_distinct_inputs(measure)) {
    const ExprPtr argument = expression::simplify(filtered_argument(measure));
    if (std::ranges::any_of(design.levels, [&](const ExprPtr& level) { return same_expr(*level, *argument); })) return;
    throw Error(sqlstate::invalid_object_definition,
                "the measure {} cannot be rolled up, because a value can be in several cells; make its argument a "
                "level, or use approx_count_distinct",
                expression::to_sql(measure));
  }
  for (const AggregateCall& state : states_of(measure)) {
    if (counts_rows(state) && !state.filter) continue;
    design.add_state(make_aggregate(state.function->name, {expression::simplify(filtered_argument(state))}));
  }
}

bool is_never_null(const expression::Expr& expr, const storage::Table& fact) {
  if (expr.kind == ExprKind::Constant) return !expr.value.is_null();
  if (expr.kind == ExprKind::Column) {
    const storage::Column* column = fact.find_column(storage::StarColumn::of(expr.column).column);
    return !storage::is_looked_up(expr.column) && column && column->not_null;
  }
  const std::string_view name = expression::function_name(expr);
  return (expr.kind == ExprKind::Cast || name == "+" || name == "-" || name == "*") &&
         std::ranges::all_of(expr.children, [&](const ExprPtr& child) { return is_never_null(*child, fact); });
}

std::optional<AggregateCall> MeasureRewriter::rewrite(const AggregateCall& call) {
  if (!call.function->states) {
    if (explaining_) refusal_ = "cannot roll up " + expression::to_sql(call);
    return std::nullopt;
  }
  if (needs_distinct_inputs(call)) return over_distinct_levels(call);
  Exprs states;
  for (const AggregateCall& state : states_of(call)) {
    if (states.emplace_back(in_cell(*state.function, filtered_argument(state)))) continue;
    auto by_levels = call.function->ignores_repeats ? over_distinct_levels(call) : std::nullopt;
    if (explaining_) refusal_ = "has no measure " + expression::to_sql(call);
    return by_levels;
  }
  return merge_states(call, std::move(states));
}

/// If an aggregate over levels ignores duplicates, each cell can stand for all its rows.
std::optional<AggregateCall> MeasureRewriter::over_distinct_levels(const AggregateCall& call) {
  const ExprPtr value = columns_.over_levels(filtered_argument(call));
  if (value) return AggregateCall{call.function, call.type, {value}, call.distinct};
  if (explaining_) {
    refusal_ = "has no level " + expression::to_sql(*columns_.missing_level()) + " for " + expression::to_sql(call);
  }
  return std::nullopt;
}

/// Returns one cell's state `function(argument)` as an expression of the cube's columns, or null if they cannot give
/// it.
ExprPtr MeasureRewriter::in_cell(const AggregateFunction& function, const ExprPtr& argument, const ExprPtr& guard) {
  const std::vector<cube::State>& states = columns_.design().states;
  if (&function == states[0].call.function && is_never_null(*argument, fact_)) return columns_.state(0);
  const expression::StateTraits& traits = *function.as_state;
  const Type type = make_aggregate(function.name, {argument}).type;
  for (size_t i = 1; i < states.size(); ++i) {
    if (states[i].call.function != &function || states[i].call.type != type) continue;
    const ExprPtr stored = states[i].argument();
    if (traits.commutes_with_casts ? !same_operands(stored, argument) : !same_expr(*stored, *argument)) continue;
    if (can_fail(*stored)) uses_.push_back({stored, guard});
    return columns_.state(i);
  }
  if (argument->kind == ExprKind::Constant && argument->value.is_null()) {
    return make_constant(function.is_zero_for_no_rows ? Value::of(type, 0) : Value::null(type));
  }
  // All the rows of a cell have the same value of a level.
  if (const ExprPtr value = traits.of_repeated_value ? columns_.over_levels(argument) : nullptr) {
    return traits.of_repeated_value(value, columns_.state(0));
  }
  if (argument->kind == ExprKind::Case) return from_branches(function, *argument, guard);
  const ExprPtr input = traits.commutes_with_casts ? widened_input(*argument) : nullptr;
  const ExprPtr state = input ? in_cell(function, input, guard) : nullptr;
  return state ? make_cast(state, type) : nullptr;
}

/// If the conditions of a CASE read only levels, all the rows of a cell take the same branch.
ExprPtr MeasureRewriter::from_branches(const AggregateFunction& function, const expression::Expr& choice,
                                       const ExprPtr& guard) {
  Exprs branches;
  for (size_t i = 0; i < choice.children.size(); ++i) {
    const ExprPtr& child = choice.children[i];
    ExprPtr rewritten;
    if (i % 2 == 1 || i + 1 == choice.children.size()) {
      const ExprPtr taken = takes_branch(choice, i);
      rewritten = in_cell(function, child, guard ? expression::make_and({guard, taken}) : taken);
    } else if (rewritten = columns_.over_levels(child); !rewritten) {
      rewritten = columns_.over_levels(expression::make_and(expression::normalize_filter(child)));
    }
    if (!rewritten) return nullptr;
    branches.push_back(std::move(rewritten));
  }
  const ExprPtr otherwise = branches.back();
  branches.pop_back();
  return make_case(std::move(branches), otherwise);
}

}  // namespace coppice::planner

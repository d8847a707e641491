#include "planner/access/cube/measures.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "expression/functions/calls.h"
#include "expression/rewrite/simplify.h"
#include "expression/tree/build.h"
#include "planner/access/cube/operands.h"

namespace coppice::planner {
namespace {

using cube::StateKind;
using cube::type_of;
using expression::AggregateCall;
using expression::AggregateKind;
using expression::ExprKind;
using expression::make_aggregate;
using expression::make_call;
using expression::make_case;
using expression::make_cast;
using expression::make_constant;

ExprPtr bigint(int64_t number) {
  return make_constant(Value::bigint(number));
}

ExprPtr as_double(const ExprPtr& number) {
  return make_cast(number, TypeId::Double);
}

/// The state that an aggregate is finished from, with those that it brings along.
std::optional<StateKind> state_for(AggregateKind kind) {
  switch (kind) {
    case AggregateKind::CountRows:
    case AggregateKind::Count:
      return StateKind::Count;
    case AggregateKind::Sum:
    case AggregateKind::Average:
      return StateKind::Sum;
    case AggregateKind::Min:
    case AggregateKind::BoolAnd:
      return StateKind::Min;
    case AggregateKind::Max:
    case AggregateKind::BoolOr:
      return StateKind::Max;
    case AggregateKind::VarianceSample:
    case AggregateKind::VariancePopulation:
    case AggregateKind::StddevSample:
    case AggregateKind::StddevPopulation:
      return StateKind::Deviations;
    case AggregateKind::ApproxCountDistinct:
      return StateKind::Sketch;
    default:
      return std::nullopt;
  }
}

bool needs_distinct_values(const AggregateCall& call) {
  const std::optional<StateKind> state = state_for(call.kind);
  return call.distinct && state != StateKind::Min && state != StateKind::Max && state != StateKind::Sketch;
}

/// Every aggregate that rolls up skips NULLs, so `f(x) FILTER (WHERE c)` is `f(CASE WHEN c THEN x END)`.
ExprPtr filtered_argument(const AggregateCall& call) {
  const ExprPtr argument = call.arguments.empty() ? bigint(1) : call.arguments[0];
  return call.filter ? make_case({call.filter, argument}, make_constant(Value::null(argument->type))) : argument;
}

/// Whether the CASE gives its child at `branch`.
ExprPtr takes_branch(const expression::Expr& choice, size_t branch) {
  Exprs branches(choice.children.begin(), choice.children.end() - 1);
  for (size_t i = 1; i < branches.size(); i += 2) branches[i] = make_constant(Value::boolean(i == branch));
  return make_case(std::move(branches), make_constant(Value::boolean(branch + 1 == choice.children.size())));
}

}  // namespace

bool can_roll_up(AggregateKind kind) {
  return state_for(kind).has_value();
}

void add_measure(cube::Design& design, const AggregateCall& measure) {
  const std::optional<StateKind> state = state_for(measure.kind);
  if (!state) {
    throw Error(sqlstate::invalid_object_definition,
                "the measure {} cannot be rolled up: its value for a total does not follow from those of the parts",
                expression::to_sql(measure));
  }
  const ExprPtr argument = expression::simplify(filtered_argument(measure));
  if (needs_distinct_values(measure)) {
    if (std::ranges::any_of(design.levels, [&](const ExprPtr& level) { return same_expr(*level, *argument); })) return;
    throw Error(sqlstate::invalid_object_definition,
                "the measure {} cannot be rolled up, because a value can be in several cells; make its argument a "
                "level, or use approx_count_distinct",
                expression::to_sql(measure));
  }
  if (measure.kind != AggregateKind::CountRows || measure.filter) design.add_state(*state, argument);
}

bool is_never_null(const expression::Expr& expr, const storage::Table& fact) {
  if (expr.kind == ExprKind::Constant) return !expr.value.is_null();
  if (expr.kind == ExprKind::Column) {
    const storage::Column* column = fact.find_column(storage::column_of(expr.column));
    return storage::joined_through(expr.column) == 0 && column && column->not_null;
  }
  const std::string_view name = expression::function_name(expr);
  return (expr.kind == ExprKind::Cast || name == "+" || name == "-" || name == "*") &&
         std::ranges::all_of(expr.children, [&](const ExprPtr& child) { return is_never_null(*child, fact); });
}

ExprPtr MeasureRewriter::rewrite(const AggregateCall& call) {
  const std::optional<StateKind> state = state_for(call.kind);
  if (!state) {
    if (planning_.explaining) refusal_ = "cannot roll up " + expression::to_sql(call);
    return nullptr;
  }
  const ExprPtr argument = filtered_argument(call);
  ExprPtr result;
  if (needs_distinct_values(call) || *state == StateKind::Sketch) result = over_distinct_levels(call, argument);
  if (result || needs_distinct_values(call)) return result;

  if (*state == StateKind::Count) {
    result = combined(AggregateKind::Sum, *state, argument);
    if (result) result = expression::make_coalesce({make_cast(result, TypeId::BigInt), bigint(0)});
  } else if (*state == StateKind::Sum) {
    result = combined(AggregateKind::Sum, *state, argument);
    if (result && call.kind == AggregateKind::Average) {
      const ExprPtr count = combined(AggregateKind::Sum, StateKind::Count, argument);
      result = count
                   ? make_call("/", {as_double(result), make_call("nullif", {as_double(count), as_double(bigint(0))})})
                   : nullptr;
    }
  } else if (*state == StateKind::Deviations) {
    result = variance(call.kind, argument);
  } else if (*state == StateKind::Sketch) {
    result = combined(AggregateKind::CountSketches, *state, argument);
  } else {
    result = combined(*state == StateKind::Min ? AggregateKind::Min : AggregateKind::Max, *state, argument);
  }
  if (!result && planning_.explaining) refusal_ = "has no measure " + expression::to_sql(call);
  return result ? make_cast(result, call.type) : nullptr;
}

ExprPtr MeasureRewriter::partial(AggregateCall call) {
  for (const AggregateOutput& known : partials_) {
    if (same_aggregate(known.call, call)) return column_of(known);
  }
  partials_.push_back({planning_.new_key(), std::move(call)});
  return column_of(partials_.back());
}

ExprPtr MeasureRewriter::combined(AggregateKind combine, StateKind kind, const ExprPtr& argument) {
  const ExprPtr state = in_cell(kind, argument);
  return state ? partial(make_aggregate(combine, {state})) : nullptr;
}

/// Where repeats make no difference, a cell serves as well as all its rows.
ExprPtr MeasureRewriter::over_distinct_levels(const AggregateCall& call, const ExprPtr& argument) {
  const ExprPtr value = columns_.over_levels(argument);
  if (!value) {
    if (planning_.explaining) {
      refusal_ = "has no level " + expression::to_sql(*columns_.missing_level()) + " for " + expression::to_sql(call);
    }
    return nullptr;
  }
  return partial({.kind = call.kind, .type = call.type, .arguments = {value}, .distinct = call.distinct});
}

ExprPtr MeasureRewriter::variance(AggregateKind kind, const ExprPtr& argument) {
  Exprs parts;
  for (const StateKind part : {StateKind::Count, StateKind::Sum, StateKind::Deviations}) {
    const ExprPtr state = in_cell(part, argument);
    if (!state) return nullptr;
    parts.push_back(as_double(state));
  }
  const bool of_sample = kind == AggregateKind::VarianceSample || kind == AggregateKind::StddevSample;
  const ExprPtr count = partial(make_aggregate(AggregateKind::Sum, {parts[0]}));
  const ExprPtr freedom = make_call("-", {count, make_constant(Value::real(of_sample ? 1 : 0))});
  const ExprPtr deviations = partial(make_aggregate(AggregateKind::MergeDeviations, std::move(parts)));
  const ExprPtr result =
      make_case({expression::make_compare(expression::Comparison::Greater, freedom, make_constant(Value::real(0))),
                 make_call("/", {deviations, freedom})},
                nullptr);
  const bool is_variance = kind == AggregateKind::VarianceSample || kind == AggregateKind::VariancePopulation;
  return is_variance ? result : make_call("sqrt", {result});
}

/// The state of one cell for `argument`, as an expression of the cube's columns.
ExprPtr MeasureRewriter::in_cell(StateKind kind, const ExprPtr& argument, const ExprPtr& guard) {
  if (kind == StateKind::Count && is_never_null(*argument, fact_)) return columns_.state(0);
  const std::vector<cube::State>& states = columns_.design().states;
  for (size_t i = 1; i < states.size(); ++i) {
    if (states[i].kind != kind) continue;
    // A sketch is of hashes, which depend on the type.
    const bool matches = kind == StateKind::Sketch ? same_expr(*states[i].argument, *argument)
                                                   : same_operands(states[i].argument, argument);
    if (!matches || states[i].type != type_of(kind, argument)) continue;
    if (can_fail(*states[i].argument)) uses_.push_back({states[i].argument, guard});
    return columns_.state(i);
  }
  if (const ExprPtr value = columns_.over_levels(argument)) return from_level(kind, value);
  if (argument->kind == ExprKind::Case) return from_branches(kind, *argument, guard);
  const ExprPtr input = widened_input(*argument);
  if (!input || kind == StateKind::Sketch || kind == StateKind::Deviations) return nullptr;
  const ExprPtr state = in_cell(kind, input, guard);
  return state ? make_cast(state, type_of(kind, argument)) : nullptr;
}

/// All the rows of a cell have the same `value`.
ExprPtr MeasureRewriter::from_level(StateKind kind, const ExprPtr& value) const {
  const Type type = type_of(kind, value);
  const ExprPtr rows = columns_.state(0);
  if (value->kind == ExprKind::Constant && value->value.is_null()) {
    return kind == StateKind::Count ? bigint(0) : make_constant(Value::null(type));
  }
  if (kind == StateKind::Count) return make_case({expression::make_is_null(value), bigint(0)}, rows);
  if (kind == StateKind::Sum) return make_cast(make_call("*", {make_cast(value, type), rows}), type);
  if (kind == StateKind::Deviations) return make_call("-", {value, value});  // zero, or NaN for an infinity
  return kind == StateKind::Sketch ? nullptr : value;
}

/// Where the levels alone pick the branch, all the rows of a cell take the same one.
ExprPtr MeasureRewriter::from_branches(StateKind kind, const expression::Expr& choice, const ExprPtr& guard) {
  Exprs branches;
  for (size_t i = 0; i < choice.children.size(); ++i) {
    const ExprPtr& child = choice.children[i];
    ExprPtr rewritten;
    if (i % 2 == 1 || i + 1 == choice.children.size()) {
      const ExprPtr taken = takes_branch(choice, i);
      rewritten = in_cell(kind, child, guard ? expression::make_and({guard, taken}) : taken);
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

// Sorts calls into scalar functions, aggregates and the few that the binder supplies itself.
#include "expression/functions/calls.h"

#include <algorithm>

#include "expression/aggregates/interval_aggregates.h"
#include "expression/tree/build.h"
#include "parser/syntax_error.h"
#include "planner/binder/expression/arrays.h"
#include "planner/binder/expression/expressions.h"
#include "planner/binder/expression/windows.h"
#include "planner/binder/postgres/catalog_functions.h"
#include "planner/binder/query/subqueries.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;

constexpr std::string_view timestamp_functions[] = {"now", "current_timestamp", "localtimestamp", "statement_timestamp",
                                                    "transaction_timestamp"};
constexpr std::string_view date_functions[] = {"current_date", "today"};

/// Functions of other systems that need a type or a kind of plan that Coppice lacks.
constexpr std::string_view foreign_functions[] = {
    "any_value", "arg_max",       "arg_min",  "array_agg",    "bit_and",           "bit_or",          "corr",
    "covar_pop", "covar_samp",    "json_agg", "json_extract", "json_build_object", "jsonb_agg",       "list",
    "mode",      "nextval",       "regr_r2",  "regr_slope",   "regr_intercept",    "string_to_array", "to_json",
    "unnest",    "regexp_matches"};

bool is_among(std::span<const std::string_view> names, std::string_view name) {
  return std::ranges::find(names, name) != names.end();
}

/// Whether one of `columns` comes from the FROM clause or a subquery of this very scope.
bool owns_any(const Scope& scope, const Exprs& columns) {
  Exprs own = exprs_of(scope.columns);
  for (const Subquery& subquery : scope.subqueries) own.push_back(subquery.column);
  return std::ranges::any_of(columns_of(own), [&](const ExprPtr& column) {
    return std::ranges::find(columns, column->column, &Expr::column) != columns.end();
  });
}

/// An aggregate belongs to the innermost query whose columns it reads.
Scope& owner_of(Scope& innermost, const AggregateCall& call) {
  Exprs inputs = call.arguments;
  if (call.filter) inputs.push_back(call.filter);
  for (const SortKey& key : call.order) inputs.push_back(key.expr);
  const Exprs columns = columns_of(inputs);
  for (Scope* scope = &innermost; scope && !columns.empty(); scope = scope->outer) {
    if (owns_any(*scope, columns)) return *scope;
  }
  return innermost;
}

ExprPtr add_aggregate(Scope& scope, AggregateCall bound) {
  Scope& owner = owner_of(scope, bound);
  if (!owner.clause.aggregates) refuse_aggregate(owner.clause);
  auto found = std::ranges::find_if(owner.aggregates,
                                    [&](const AggregateOutput& known) { return same_aggregate(known.call, bound); });
  if (found == owner.aggregates.end()) {
    check_column_count(owner.aggregates.size() + 1);
    found = owner.aggregates.insert(found, {scope.binder.new_key(), std::move(bound)});
  }
  return make_column(found->key, found->call.type, to_sql(found->call));
}

ExprPtr add_grouping(Scope& scope, const ast::Expr& call) {
  constexpr size_t most_arguments = 31;
  if (!scope.clause.aggregates)
    throw Error(sqlstate::grouping_error, "grouping() is not allowed in {}", scope.clause.name);
  if (call.operands.empty() || call.operands.size() > most_arguments)
    throw Error(sqlstate::undefined_function, "grouping() takes from 1 to {} arguments", most_arguments);
  Exprs arguments = bind_expressions(scope, call.operands, {"the argument of grouping()"});
  scope.groupings.push_back({scope.binder.new_column(TypeId::Integer, "grouping"), std::move(arguments)});
  return scope.groupings.back().column;
}

ExprPtr add_series(Scope& scope, Exprs arguments) {
  if (!scope.clause.windows)
    throw parser::not_supported(fmt::format("generate_series in {}; put it in FROM", scope.clause.name));
  if (std::ranges::count(scope.subqueries, JoinKind::Inner, &Subquery::kind) > 0)
    throw parser::not_supported("more than one generate_series in a select list; put them in FROM");
  Relation series = make_series(scope.binder, std::move(arguments));
  return add_subquery(scope, {series.columns[0].expr, std::move(series.plan), JoinKind::Inner});
}

Exprs bind_arguments(Scope& scope, const ast::Expr& call) {
  Exprs arguments;
  const bool open_literals = scope.clause.open_literals;
  for (const ast::Expr& operand : call.operands) {
    scope.clause.open_literals = open_literals && !decides_type(call.name, arguments.size());
    arguments.push_back(bind_operand(scope, operand));
  }
  scope.clause.open_literals = open_literals;
  return arguments;
}

ExprPtr present(Type type) {
  return make_cast(make_parameter(now_slot, TypeId::Timestamp, false), type);
}

ExprPtr bind_coalesce(Scope& scope, const ast::Expr& call) {
  return make_coalesce(bind_lazy_operands(scope, call.operands, [](Exprs before) {
    for (ExprPtr& operand : before) operand = make_is_null(operand);
    return make_and(std::move(before));
  }));
}

ExprPtr bind_scalar_call(Scope& scope, const ast::Expr& call) {
  const std::string& name = call.name;
  if (name == "grouping") return add_grouping(scope, call);
  if (name == "coalesce" || (name == "ifnull" && call.operands.size() == 2)) return bind_coalesce(scope, call);
  if (ExprPtr result = bind_array_function(scope, call)) return result;
  Exprs arguments = bind_arguments(scope, call);
  if (name == "generate_series") return add_series(scope, std::move(arguments));
  if (ExprPtr result = call_catalog_function(scope, name, arguments)) return result;
  const bool is_date = is_among(date_functions, name);
  if (is_date || is_among(timestamp_functions, name)) {
    if (!arguments.empty()) throw Error(sqlstate::undefined_function, "function {} takes no argument", name);
    return present(is_date ? TypeId::Date : TypeId::Timestamp);
  }
  if (name == "age" && arguments.size() == 1) arguments.insert(arguments.begin(), present(TypeId::Date));
  return make_call(name, std::move(arguments));
}

void check_order(const ast::Expr& call, const ast::CallClauses& clauses) {
  const bool is_ordered_set =
      aggregate_named(call.name)->ordering == AggregateFunction::Ordering::WithinGroup && call.name != "median";
  if (is_ordered_set && (!clauses.within_group || clauses.order.size() != 1 || call.operands.size() != 1)) {
    throw Error(sqlstate::wrong_object_type, "{0} is written {0}(fraction) WITHIN GROUP (ORDER BY value)", call.name);
  }
  if (!is_ordered_set && clauses.within_group)
    throw Error(sqlstate::wrong_object_type, "{} does not take WITHIN GROUP", call.name);
}

/// The call's parts, before its arguments are checked and its type is known.
AggregateCall bind_inputs(Scope& scope, const ast::Expr& call, const Clause& clause) {
  static const ast::CallClauses none;
  const ast::CallClauses& clauses = call.clauses ? *call.clauses : none;
  const AggregateFunction* function = aggregate_named(call.name);
  if (clauses.star && function->name != "count")
    throw Error(sqlstate::undefined_function, "{}(*) has no meaning; only count takes *", call.name);
  check_order(call, clauses);
  if (call.name == "median" && call.operands.size() != 1)
    throw Error(sqlstate::undefined_function, "median takes one argument");

  Exprs arguments = bind_expressions(scope, call.operands, clause);
  std::vector<SortKey> order = bind_sort_keys(scope, clauses.order, clause);
  if (clauses.distinct &&
      !std::ranges::all_of(order, [&](const SortKey& key) { return same_expr(*key.expr, *arguments[0]); }))
    throw Error(sqlstate::invalid_column_reference, "an aggregate with DISTINCT can only be ordered by its argument");
  if (clauses.within_group) arguments.insert(arguments.begin(), order[0].expr);

  AggregateCall bound{.function = function, .arguments = std::move(arguments), .distinct = clauses.distinct};
  // No other aggregate's result depends on the order of its rows.
  if (function->ordering == AggregateFunction::Ordering::OfRows || (clauses.within_group && order[0].descending))
    bound.order = std::move(order);
  if (clauses.filter) {
    Clause filter = clause;
    filter.name = "FILTER";
    bound.filter = bind_condition(scope, *clauses.filter, filter);
  }
  return bound;
}

AggregateCall typed(const AggregateCall& inputs, std::string_view name, Exprs arguments) {
  AggregateCall call = make_aggregate(name, std::move(arguments));
  call.distinct = inputs.distinct;
  call.filter = inputs.filter;
  call.order = inputs.order;
  return call;
}

}  // namespace

AggregateCall bind_aggregate(Scope& scope, const ast::Expr& call, const Clause& clause) {
  const AggregateCall inputs = bind_inputs(scope, call, clause);
  return typed(inputs, inputs.function->name, inputs.arguments);
}

ExprPtr bind_aggregates(Scope& scope, const ast::Expr& call, const Clause& clause,
                        const std::function<ExprPtr(AggregateCall)>& add) {
  const AggregateCall inputs = bind_inputs(scope, call, clause);
  const bool adds_up = (inputs.function->name == "sum" || inputs.function->name == "avg") && !inputs.distinct;
  if (!adds_up || inputs.arguments.size() != 1 || inputs.arguments[0]->type.id != TypeId::Interval)
    return add(typed(inputs, inputs.function->name, inputs.arguments));
  return aggregate_intervals(inputs.function->name, inputs.arguments[0], [&](std::string_view name, ExprPtr field) {
    return add(typed(inputs, name, {std::move(field)}));
  });
}

Relation make_series(Binder& binder, Exprs arguments) {
  const auto is_time = [](const ExprPtr& argument) {
    return argument->type.id == TypeId::Date || argument->type.id == TypeId::Timestamp ||
           argument->type.id == TypeId::Interval;
  };
  const bool over_time = std::ranges::any_of(arguments, is_time);
  if (arguments.size() == 2 && !over_time) arguments.push_back(make_constant(Value::bigint(1)));
  const auto fits = [&](const ExprPtr& argument) {
    return argument->untyped || argument->type.id == TypeId::Null ||
           (over_time ? is_time(argument) : argument->type.is_integer());
  };
  if (arguments.size() != 3 || !std::ranges::all_of(arguments, fits)) {
    throw Error(sqlstate::undefined_function,
                "generate_series takes integers (start, stop [, step]), or two timestamps and an interval");
  }
  for (const ExprPtr& argument : arguments) binder.charge(*argument);
  const Type type = over_time ? TypeId::Timestamp : TypeId::BigInt;
  const ExprPtr column = binder.new_column(type, "generate_series");
  PlanPtr plan = make_plan(SeriesNode{make_cast(arguments[0], type), make_cast(arguments[1], type),
                                      make_cast(arguments[2], over_time ? TypeId::Interval : type), column});
  return {std::move(plan), {{column->name, column}}};
}

ExprPtr bind_call(Scope& scope, const ast::Expr& call) {
  const bool is_aggregate = aggregate_named(call.name) != nullptr;
  const bool is_window = is_window_function(call.name);
  if (!is_aggregate && is_among(foreign_functions, call.name) && !has_name(function_names(), call.name))
    throw parser::not_supported(fmt::format("the function {}", call.name));
  if (call.clauses && call.clauses->window && (is_aggregate || is_window)) return add_window(scope, call);
  if (is_aggregate) {
    return bind_aggregates(scope, call, {.name = "the argument of an aggregate", .subqueries = scope.clause.subqueries},
                           [&](AggregateCall bound) { return add_aggregate(scope, std::move(bound)); });
  }
  if (is_window) throw Error(sqlstate::wrong_object_type, "the window function {} needs an OVER clause", call.name);
  if (call.clauses) refuse_as_aggregate(call.name);
  return bind_scalar_call(scope, call);
}

}  // namespace coppice::planner::binder

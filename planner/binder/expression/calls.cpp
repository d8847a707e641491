// Sorts calls into scalar functions, aggregates and the few that the binder supplies itself.
#include "expression/functions/calls.h"

#include <algorithm>

#include "expression/aggregates/accumulator.h"
#include "expression/aggregates/interval_aggregates.h"
#include "expression/functions/function.h"
#include "expression/tree/build.h"
#include "parser/syntax_error.h"
#include "planner/binder/expression/expressions.h"
#include "planner/binder/expression/set_functions.h"
#include "planner/binder/expression/windows.h"
#include "planner/binder/postgres/catalog_functions.h"
#include "planner/binder/query/subqueries.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;

constexpr std::string_view timestamp_functions[] = {"now", "current_timestamp", "statement_timestamp",
                                                    "transaction_timestamp"};
constexpr std::string_view date_functions[] = {"current_date", "today"};

/// Functions of other systems that need a type or a kind of plan that Coppice lacks.
constexpr std::string_view foreign_functions[] = {"bit_and", "bit_or",  "json_extract", "jsonb_path_query",
                                                  "list",    "nextval", "row_to_json"};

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
  // Two calls of sum(random()) draw their own numbers.
  const bool is_repeatable =
      std::ranges::none_of(accumulator_inputs(bound), [](const ExprPtr& input) { return is_volatile(*input); });
  auto found = std::ranges::find_if(owner.aggregates, [&](const AggregateOutput& known) {
    return is_repeatable && same_aggregate(known.call, bound);
  });
  const Type type = bound.type;  // the call that was found may have another Type::postgres_id
  if (found == owner.aggregates.end()) {
    check_column_count(owner.aggregates.size() + 1);
    found = owner.aggregates.insert(found, {scope.binder.new_key(), std::move(bound)});
  }
  return make_column(found->key, type, to_sql(found->call));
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

ExprPtr present(const Binder& binder, Type type) {
  ExprPtr now = instant_of(binder, make_parameter(now_slot, TypeId::Timestamp, false));
  return type.has_zone() ? now : with_type(make_cast(std::move(now), type), type);
}

/// `timestamp AT TIME ZONE 'UTC'` changes no value, and like now() it stays a TIMESTAMP in a session in UTC.
bool is_utc_label(Scope& scope, const ast::Expr& call, const Exprs& arguments) {
  if (call.name != "timezone" || arguments.size() != 2 || call.operands[0].kind != ast::Expr::Kind::Literal ||
      !arguments[0]->untyped)
    return false;
  const auto zone = TimeZone::find(scope.binder.fixed_literal(call.operands[0].slot).as<std::string_view>());
  return zone && zone->is_utc() && arguments[1]->type.id_in_postgres() == TypeId::Timestamp;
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

  Exprs arguments = bind_arguments(scope, call);
  if (!call.argument_names.empty()) return make_named_call(name, std::move(arguments), call.argument_names);
  if (is_set_function(name)) return add_set_function(scope, name, std::move(arguments));
  if (is_utc_label(scope, call, arguments)) return instant_of(scope.binder, arguments[1]);
  if (name == "to_timestamp") {
    // Seconds are counted in UTC, and text is local time.
    const bool is_local = arguments.size() > 1;
    return (is_local ? instant_of_local : instant_of)(scope.binder, make_call(name, std::move(arguments)));
  }
  if (name == "date_trunc" && arguments.size() == 2 && arguments[1]->type.id == TypeId::Date)
    return instant_of_local(scope.binder, make_call(name, std::move(arguments)));
  if (const auto overloads = functions_named(name); !overloads.empty() && overloads[0].is_internal) {
    throw Error(sqlstate::undefined_function, "no function \"{}\"", name);
  }
  if (ExprPtr result = call_catalog_function(scope, name, arguments)) return result;
  const bool is_date = is_among(date_functions, name);
  if (is_date || name == "localtimestamp" || is_among(timestamp_functions, name)) {
    if (!arguments.empty()) throw Error(sqlstate::undefined_function, "function {} takes no argument", name);
    return present(scope.binder, is_date                    ? TypeId::Date
                                 : name == "localtimestamp" ? TypeId::Timestamp
                                                            : TypeId::TimestampTz);
  }
  if (name == "age" && arguments.size() == 1) arguments.insert(arguments.begin(), present(scope.binder, TypeId::Date));
  return make_call(name, std::move(arguments));
}

void check_order(const ast::Expr& call, const ast::CallClauses& clauses) {
  const bool is_ordered_set = aggregate_named(call.name)->ordering == AggregateFunction::Ordering::WithinGroup &&
                              call.name != "median" && (call.name != "mode" || clauses.within_group);
  const bool has_fraction = call.name != "mode";
  if (is_ordered_set &&
      (!clauses.within_group || clauses.order.size() != 1 || call.operands.size() != size_t{has_fraction})) {
    throw Error(sqlstate::wrong_object_type, "{0} is written {0}({1}) WITHIN GROUP (ORDER BY value)", call.name,
                has_fraction ? "fraction" : "");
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
  if (clauses.ignore_nulls)
    throw Error(sqlstate::wrong_object_type, "{} does not take IGNORE NULLS; use FILTER", call.name);
  check_order(call, clauses);
  if (call.name == "median" && call.operands.size() != 1)
    throw Error(sqlstate::undefined_function, "median takes one argument");

  if (!call.argument_names.empty()) throw Error(sqlstate::undefined_function, "{} takes no named arguments", call.name);
  const bool counts_row =
      function->name == "count" && call.operands.size() == 1 && call.operands[0].kind == ast::Expr::Kind::Row;
  Exprs arguments = bind_expressions(scope, counts_row ? call.operands[0].operands : call.operands, clause);
  if (function->name == "count" && clauses.distinct)
    std::ranges::transform(arguments, arguments.begin(), make_comparison_key);
  if (counts_row) arguments = {make_call("pack_row", std::move(arguments))};
  std::vector<SortKey> order = bind_sort_keys(scope, clauses.order, clause);
  if (clauses.distinct &&
      !std::ranges::all_of(order, [&](const SortKey& key) { return same_expr(*key.expr, *arguments[0]); }))
    throw Error(sqlstate::invalid_column_reference, "an aggregate with DISTINCT can only be ordered by its argument");
  if (clauses.within_group) arguments.insert(arguments.begin(), order[0].expr);
  for (SortKey& key : order) key.expr = make_comparison_key(key.expr);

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
  AggregateCall underlying;
  const auto remember = [&](std::string_view name, Exprs arguments) {
    underlying = typed(inputs, name, std::move(arguments));
    return make_constant(Value::null(underlying.type));
  };
  if (inputs.function->expand && inputs.function->expand(inputs.arguments, remember)) return underlying;
  return typed(inputs, inputs.function->name, inputs.arguments);
}

ExprPtr bind_aggregates(Scope& scope, const ast::Expr& call, const Clause& clause,
                        const std::function<ExprPtr(AggregateCall)>& add) {
  const AggregateCall inputs = bind_inputs(scope, call, clause);
  const AggregateFunction& function = *inputs.function;
  const AggregateColumn column_for = [&](std::string_view name, Exprs arguments) {
    return add(typed(inputs, name, std::move(arguments)));
  };
  if (ExprPtr expansion = function.expand ? function.expand(inputs.arguments, column_for) : nullptr) return expansion;
  const bool adds_up =
      (function.name == "sum" || function.name == "avg") && !inputs.distinct && inputs.arguments.size() == 1;
  if (function.name == "avg" && inputs.arguments.size() == 1 && inputs.arguments[0]->type.is_integer() &&
      (&call == scope.cast_to_exact || scope.binder.options.has_postgres_types)) {
    // A DOUBLE would lose the digits that the cast asks for.
    const ExprPtr sum = column_for("sum", inputs.arguments);
    return make_call(
        "/", {with_type(sum, sum->type.known_to_postgres_as(TypeId::Decimal)), column_for("count", inputs.arguments)});
  }
  if (adds_up && inputs.arguments[0]->type.id == TypeId::Interval)
    return aggregate_intervals(function.name, inputs.arguments[0], column_for);
  return column_for(function.name, inputs.arguments);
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

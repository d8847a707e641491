#include "planner/binder/expression/set_functions.h"

#include <algorithm>

#include "expression/tree/build.h"
#include "expression/tree/coercion.h"
#include "expression/tree/postgres_types.h"
#include "parser/syntax_error.h"
#include "planner/binder/expression/expressions.h"
#include "planner/binder/query/subqueries.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;

struct SetFunction {
  std::string_view name;
  /// The scalar function whose array holds the values. For a function of JSON, the argument's type follows.
  std::string_view values;
  TypeId json_type = TypeId::Null;
  std::string_view column;  ///< the name of the column of values, unless that is the function's name
  bool has_keys = false;
};

constexpr SetFunction set_functions[] = {
    {"generate_series"},
    {"unnest"},
    {"regexp_matches", "regexp_matches_array"},
    {"regexp_split_to_table", "regexp_split_to_array"},
    {"string_to_table", "string_to_array"},
    {"json_array_elements", "json_elements", TypeId::Json, "value"},
    {"json_array_elements_text", "json_element_texts", TypeId::Json, "value"},
    {"json_each", "json_values", TypeId::Json, "value", true},
    {"json_each_text", "json_value_texts", TypeId::Json, "value", true},
    {"json_object_keys", "json_keys", TypeId::Json},
    {"jsonb_array_elements", "json_elements", TypeId::Jsonb, "value"},
    {"jsonb_array_elements_text", "json_element_texts", TypeId::Jsonb, "value"},
    {"jsonb_each", "json_values", TypeId::Jsonb, "value", true},
    {"jsonb_each_text", "json_value_texts", TypeId::Jsonb, "value", true},
    {"jsonb_object_keys", "json_keys", TypeId::Jsonb},
};

/// Checks the arguments of generate_series, and converts them to a start, a stop and a step.
void convert_series_arguments(const Binder& binder, Exprs& arguments) {
  const auto is_time = [](const ExprPtr& x) {
    return x->type.id == TypeId::Date || x->type.is_timestamp() || x->type.id == TypeId::Interval;
  };
  const bool over_time = std::ranges::any_of(arguments, is_time);
  if (arguments.size() == 2 && !over_time) arguments.push_back(make_constant(Value::of(TypeId::Integer, 1)));
  const auto fits = [&](const ExprPtr& x) {
    return is_adaptable(*x) || (over_time ? is_time(x) : x->type.is_integer());
  };
  if (arguments.size() != 3 || !std::ranges::all_of(arguments, fits)) {
    throw Error(sqlstate::undefined_function,
                "generate_series takes integers (start, stop [, step]), or two timestamps and an interval");
  }
  // PostgreSQL takes dates for instants, unless a TIMESTAMP stands beside them.
  if (over_time && arguments[0]->type.id != TypeId::Timestamp && arguments[1]->type.id != TypeId::Timestamp &&
      !arguments[0]->type.has_zone() && !arguments[1]->type.has_zone()) {
    arguments[0] = instant_of_local(binder, make_cast(arguments[0], TypeId::Timestamp));
  }
  const bool over_instants = arguments[0]->type.has_zone() || arguments[1]->type.has_zone();
  const Type type = PostgresOperands(arguments).mark(over_instants ? TypeId::TimestampTz
                                                     : over_time   ? TypeId::Timestamp
                                                                   : TypeId::BigInt);
  arguments = {with_type(make_cast(arguments[0], type), type), make_cast(arguments[1], type),
               make_cast(arguments[2], over_time ? TypeId::Interval : type)};
}

/// The arrays whose elements are the function's columns. There are none for a series that the executor makes itself.
NamedColumns arrays_of(const Binder& binder, const SetFunction& function, Exprs& arguments) {
  const std::string name(function.column.empty() ? function.name : function.column);
  if (function.name == "generate_series") {
    convert_series_arguments(binder, arguments);
    return {};
  }
  NamedColumns arrays;
  if (function.name == "unnest") {
    for (const ExprPtr& argument : arguments) {
      if (argument->type.id == TypeId::Array || argument->type.id == TypeId::Null) arrays.push_back({name, argument});
    }
    if (!arrays.empty() && arrays.size() == arguments.size()) return arrays;
    throw Error(sqlstate::undefined_function, "unnest takes arrays, not ({})", type_names(arguments));
  }
  if (function.json_type != TypeId::Null) cast_all(arguments, function.json_type);
  if (function.has_keys) arrays.push_back({"key", make_call("json_keys", arguments)});
  arrays.push_back({name, make_call(function.values, arguments)});
  return arrays;
}

/// Yields one row that will hold the arrays and their greatest length, joined with the positions up to that length.
/// Its one column is the position.
Relation array_positions(Binder& binder) {
  const ExprPtr one = make_constant(Value::bigint(1));
  const Output length{binder.new_key(), make_constant(Value::bigint(0)), "length"};
  const ExprPtr position = binder.new_column(TypeId::BigInt, "ordinality");
  return {make_plan(ApplyNode{{}, {column_of(length)}}, make_plan(ProjectNode{{length}}, one_row()),
                    make_plan(SeriesNode{one, column_of(length), one, position})),
          {{position->name, position}}};
}

/// Adds `array` to a plan of array_positions(), and returns its element at each position.
ExprPtr add_elements(Binder& binder, Plan& positions, const ExprPtr& array, std::string_view function) {
  binder.charge(*array);
  std::vector<Output>& outputs = positions.inputs[0]->as<ProjectNode>()->columns;
  outputs[0].expr = make_call("greatest", {outputs[0].expr, make_call("cardinality", {array})});
  outputs.push_back({binder.new_key(), array, "array"});
  const ExprPtr element =
      make_call("array_element", {column_of(outputs.back()), positions.inputs[1]->as<SeriesNode>()->column});
  return function == "regexp_matches" ? make_cast(element, Type::array_of(TypeId::Varchar)) : element;
}

Relation plain_series(Binder& binder, const Exprs& arguments) {
  for (const ExprPtr& argument : arguments) binder.charge(*argument);
  const ExprPtr column = binder.new_column(arguments[0]->type, "generate_series");
  return {make_plan(SeriesNode{make_zoned(arguments[0], binder.options.time_zone), arguments[1], arguments[2], column}),
          {{column->name, column}}};
}

const SetFunction* find_set_function(std::string_view name) {
  const auto* found = std::ranges::find(set_functions, name, &SetFunction::name);
  return found == std::end(set_functions) ? nullptr : found;
}

}  // namespace

bool is_set_function(std::string_view name) {
  return find_set_function(name) != nullptr;
}

Relation bind_set_function(Binder& binder, std::string_view name, Exprs arguments, bool with_ordinality) {
  const SetFunction& function = *find_set_function(name);
  NamedColumns columns = arrays_of(binder, function, arguments);
  Relation result = columns.empty() ? plain_series(binder, arguments) : array_positions(binder);
  ExprPtr position = result.columns[0].expr;
  if (columns.empty()) {
    if (with_ordinality) result.plan = number_rows(binder, std::move(result.plan), {}, {}, position);
  } else {
    for (NamedColumn& column : columns) column.expr = add_elements(binder, *result.plan, column.expr, name);
    result.columns = std::move(columns);
  }
  result.columns[0].is_whole_row = result.columns.size() == 1;
  if (with_ordinality) result.columns.push_back({"ordinality", position});
  return result;
}

ExprPtr add_set_function(Scope& scope, std::string_view name, Exprs arguments) {
  if (!scope.clause.windows)
    throw parser::not_supported(fmt::format("{} in {}; put it in FROM", name, scope.clause.name));
  const NamedColumns arrays = arrays_of(scope.binder, *find_set_function(name), arguments);
  if (arrays.size() > 1)
    throw parser::not_supported(fmt::format("{} with several columns in a select list; put it in FROM", name));
  auto earlier = std::ranges::find(scope.subqueries, JoinKind::Inner, &Subquery::kind);
  if (earlier == scope.subqueries.end()) {
    Relation rows = arrays.empty() ? plain_series(scope.binder, arguments) : array_positions(scope.binder);
    add_subquery(scope, {rows.columns[0].expr, std::move(rows.plan), JoinKind::Inner});
    if (arrays.empty()) return rows.columns[0].expr;
    earlier = scope.subqueries.end() - 1;
  }
  // Several arrays share their positions, and the shorter ones end in NULLs.
  const bool is_nested = std::ranges::count(columns_of(arguments), earlier->column->column, &Expr::column) > 0;
  if (arrays.empty() || is_nested || !earlier->plan->as<ApplyNode>())
    throw parser::not_supported(
        fmt::format("{} together with another such function in a select list; put them in FROM", name));
  return add_elements(scope.binder, *earlier->plan, arrays[0].expr, name);
}

}  // namespace coppice::planner::binder

#include "expression/aggregates/aggregate.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "expression/aggregates/accumulator.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"

namespace coppice::expression {
namespace {

using Ordering = AggregateFunction::Ordering;

bool same_or_both_null(const ExprPtr& a, const ExprPtr& b) {
  return a && b ? same_expr(*a, *b) : a == b;
}

std::string order_text(const std::vector<SortKey>& order) {
  std::string sql;
  for (const SortKey& key : order) {
    sql.append(sql.empty() ? " ORDER BY " : ", ").append(to_sql(*key.expr)).append(key.descending ? " DESC" : "");
    if (key.nulls_first != key.descending) sql.append(key.nulls_first ? " NULLS FIRST" : " NULLS LAST");
  }
  return sql;
}

std::string list_text(std::span<const ExprPtr> exprs) {
  std::string sql;
  for (const ExprPtr& expr : exprs) sql.append(sql.empty() ? "" : ", ").append(to_sql(*expr));
  return sql;
}

std::string arguments_text(const AggregateCall& call) {
  if (call.arguments.empty()) return "*";
  if (call.function->ordering != Ordering::WithinGroup) return list_text(call.arguments) + order_text(call.order);
  const bool descending = !call.order.empty() && call.order[0].descending;
  return list_text(std::span(call.arguments).subspan(1)) + ") WITHIN GROUP (ORDER BY " + to_sql(*call.arguments[0]) +
         (descending ? " DESC" : "");
}

}  // namespace

bool convert_arguments(Exprs& arguments, std::initializer_list<Type> types) {
  const auto passes = [](const ExprPtr& argument, Type type) { return is_passable(*argument, type); };
  if (!std::ranges::equal(arguments, types, passes)) return false;
  for (size_t i = 0; i < arguments.size(); ++i) arguments[i] = make_cast(arguments[i], std::data(types)[i]);
  return true;
}

AggregateCall make_aggregate(std::string_view name, Exprs arguments) {
  const AggregateFunction* function = find_aggregate(name);
  const std::optional<Type> type = function && function->bind ? function->bind(arguments) : std::nullopt;
  if (!type) throw Error(sqlstate::undefined_function, "aggregate {} does not take ({})", name, type_names(arguments));
  return {.function = function, .type = *type, .arguments = std::move(arguments)};
}

std::vector<AggregateCall> states_of(const AggregateCall& call) {
  if (!call.function->states || needs_distinct_inputs(call)) return {};
  std::vector<AggregateCall> states = call.function->states(call.arguments);
  for (AggregateCall& state : states) state.filter = call.filter;
  return states;
}

AggregateCall merge_states(const AggregateCall& call, Exprs states) {
  return {.function = call.function, .type = call.type, .arguments = std::move(states), .mode = AggregateMode::States};
}

Exprs accumulator_inputs(const AggregateCall& call) {
  Exprs inputs = call.arguments;
  if (call.function->ordering == Ordering::WithinGroup) inputs.resize(1);
  if (call.function->ordering == Ordering::OfRows) {
    for (const SortKey& key : call.order) inputs.push_back(key.expr);
  }
  if (!call.filter) return inputs;
  if (inputs.empty()) inputs.push_back(make_constant(Value::boolean(true)));
  for (size_t i = 0; i < inputs.size(); ++i) {
    if (i == 0 || can_fail(*inputs[i])) inputs[i] = make_case({call.filter, inputs[i]}, nullptr);
  }
  return inputs;
}

bool counts_rows(const AggregateCall& call) {
  return call.arguments.empty() && call.function->name == "count";
}

bool needs_distinct_inputs(const AggregateCall& call) {
  return call.distinct && !call.function->ignores_repeats;
}

bool has_small_state(const AggregateCall& call) {
  return call.function->has_small_state && !needs_distinct_inputs(call);
}

bool depends_on_input_order(const AggregateCall& call) {
  return call.function->ordering == Ordering::OfRows && !call.distinct;
}

bool same_aggregate(const AggregateCall& a, const AggregateCall& b) {
  const auto same_key = [](const SortKey& left, const SortKey& right) {
    return left.descending == right.descending && left.nulls_first == right.nulls_first &&
           same_or_both_null(left.expr, right.expr);
  };
  return a.function == b.function && a.mode == b.mode && a.type == b.type && a.distinct == b.distinct &&
         same_or_both_null(a.filter, b.filter) && std::ranges::equal(a.arguments, b.arguments, same_or_both_null) &&
         std::ranges::equal(a.order, b.order, same_key);
}

std::string to_sql(const AggregateCall& call) {
  const char* prefix = call.mode == AggregateMode::States        ? "merge_"
                       : call.mode == AggregateMode::RemovedRows ? "-"
                                                                 : "";
  const std::string sql =
      fmt::format("{}{}({}{})", prefix, call.function->name, call.distinct ? "DISTINCT " : "", arguments_text(call));
  return call.filter ? sql + " FILTER (WHERE " + to_sql(*call.filter) + ")" : sql;
}

}  // namespace coppice::expression

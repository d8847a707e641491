#include "expression/aggregates/aggregate.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "common/text/names.h"
#include "expression/aggregates/aggregate_names.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"

namespace coppice::expression {
namespace {

using enum AggregateKind;

std::string_view name_of(AggregateKind kind) {
  if (kind == Sketch) return "sketch";
  if (kind == MergeSketches) return "merge_sketches";
  if (kind == CountSketches) return "count_sketches";
  if (kind == MergeDeviations) return "merge_deviations";
  return std::ranges::find(aggregate_names, kind == CountRows ? Count : kind, &AggregateName::kind)->name;
}

bool is_percentile(AggregateKind kind) {
  return kind == PercentileCont || kind == PercentileDisc;
}

/// Converts the argument where the type is one that it may be passed as.
bool pass(ExprPtr& argument, Type type) {
  if (!is_passable(*argument, type)) return false;
  argument = make_cast(std::move(argument), type);
  return true;
}

std::optional<Type> sum_type(ExprPtr& argument) {
  if (is_adaptable(*argument)) pass(argument, argument->untyped ? TypeId::Double : TypeId::BigInt);
  const Type type = argument->type;
  if (type.is_integer()) return TypeId::HugeInt;
  if (type.id == TypeId::Decimal) return Type::decimal(max_decimal_digits, type.scale);
  if (type.id == TypeId::Interval) {
    throw Error(sqlstate::feature_not_supported,
                "a sum or average of intervals is not supported with DISTINCT or in a cube; aggregate extract(epoch "
                "FROM ...) instead");
  }
  return type.id == TypeId::Double ? std::optional(type) : std::nullopt;
}

size_t argument_count(AggregateKind kind) {
  if (kind == CountRows) return 0;
  if (kind == MergeDeviations) return 3;
  return kind == StringAgg || is_percentile(kind) ? 2 : 1;
}

std::optional<Type> bind_arguments(AggregateKind kind, Exprs& arguments) {
  if (arguments.size() != argument_count(kind)) return std::nullopt;
  const auto when = [](bool accepted, Type type) { return accepted ? std::optional(type) : std::nullopt; };
  switch (kind) {
    case CountRows:
    case Count:
    case ApproxCountDistinct:
    case CountSketches:
      return TypeId::BigInt;
    case Sketch:
    case MergeSketches:
      return TypeId::Varchar;
    case Sum:
      return sum_type(arguments[0]);
    case Average:
      return when(sum_type(arguments[0]).has_value(), TypeId::Double);
    case Min:
    case Max:
      return arguments[0]->type;
    case BoolAnd:
    case BoolOr:
      return when(pass(arguments[0], TypeId::Boolean), TypeId::Boolean);
    case StringAgg:
      return when(pass(arguments[0], TypeId::Varchar) && pass(arguments[1], TypeId::Varchar), TypeId::Varchar);
    case PercentileDisc:
      return when(pass(arguments[1], TypeId::Double), arguments[0]->type);
    default:
      return when(std::ranges::all_of(arguments, [](ExprPtr& x) { return pass(x, TypeId::Double); }), TypeId::Double);
  }
}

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

std::string arguments_text(const AggregateCall& call) {
  if (call.kind == CountRows) return "*";
  if (is_percentile(call.kind)) {
    const bool descending = !call.order.empty() && call.order[0].descending;
    return to_sql(*call.arguments[1]) + ") WITHIN GROUP (ORDER BY " + to_sql(*call.arguments[0]) +
           (descending ? " DESC" : "");
  }
  std::string sql;
  for (const ExprPtr& argument : call.arguments) sql.append(sql.empty() ? "" : ", ").append(to_sql(*argument));
  return sql + order_text(call.order);
}

}  // namespace

std::optional<AggregateKind> aggregate_named(std::string_view name) {
  for (const AggregateName& known : aggregate_names) {
    if (same_name(known.name, name)) return known.kind;
  }
  return std::nullopt;
}

AggregateCall make_aggregate(AggregateKind kind, Exprs arguments) {
  if (kind == Count && arguments.empty()) kind = CountRows;
  if (kind == PercentileCont && arguments.size() == 1) arguments.push_back(make_constant(Value::real(0.5)));
  const auto type = bind_arguments(kind, arguments);
  if (!type) {
    throw Error(sqlstate::undefined_function, "aggregate {} does not take ({})", name_of(kind), type_names(arguments));
  }
  if (is_percentile(kind) && (!columns_of({arguments[1]}).empty() || is_volatile(*arguments[1]))) {
    throw Error(sqlstate::feature_not_supported, "the fraction of {} must be a constant", name_of(kind));
  }
  return {.kind = kind, .type = *type, .arguments = std::move(arguments)};
}

bool same_aggregate(const AggregateCall& a, const AggregateCall& b) {
  const auto same_key = [](const SortKey& left, const SortKey& right) {
    return left.descending == right.descending && left.nulls_first == right.nulls_first &&
           same_or_both_null(left.expr, right.expr);
  };
  return a.kind == b.kind && a.distinct == b.distinct && same_or_both_null(a.filter, b.filter) &&
         std::ranges::equal(a.arguments, b.arguments, same_or_both_null) &&
         std::ranges::equal(a.order, b.order, same_key);
}

std::string to_sql(const AggregateCall& call) {
  const std::string sql = std::string(name_of(call.kind)) + (call.distinct ? "(DISTINCT " : "(") + arguments_text(call);
  return call.filter ? sql + ") FILTER (WHERE " + to_sql(*call.filter) + ")" : sql + ")";
}

}  // namespace coppice::expression

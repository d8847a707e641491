#include "planner/binder/expression/expressions.h"

#include <utility>

#include "common/text/value_text.h"
#include "expression/functions/calls.h"
#include "expression/tree/build.h"
#include "expression/tree/node.h"
#include "expression/tree/numbers.h"
#include "expression/tree/postgres_types.h"
#include "parser/limits.h"
#include "parser/syntax_error.h"
#include "planner/binder/expression/arrays.h"
#include "planner/binder/postgres/catalog_functions.h"
#include "planner/binder/query/queries.h"
#include "planner/binder/query/subqueries.h"

namespace coppice::planner::binder {
namespace {

using namespace expression;
using Kind = ast::Expr::Kind;

ExprPtr bind_literal(Scope& scope, uint32_t slot) {
  Binder& binder = scope.binder;
  const Type type = binder.source.literals[slot].type();
  if (type.id == TypeId::Null) return make_constant({});
  const bool is_text = type.id == TypeId::Varchar;
  if (const auto numbers = binder.source.parameter_numbers; !numbers.empty() && numbers[slot] > 0)
    return make_parameter(numbers[slot] - 1, type, is_text);
  if (scope.clause.open_literals && binder.source.takes_parameters) return make_parameter(slot, type, is_text);
  const Value& value = binder.fixed_literal(slot);
  if (!is_text) return make_constant(value);
  return value.is_null() ? make_constant({}) : make_untyped_text(value.as<std::string_view>());
}

/// A single value is a row of one.
Exprs bind_row(Scope& scope, const ast::Expr& expr) {
  return bind_operands(scope, expr.kind == Kind::Row ? expr.operands : std::span(&expr, 1));
}

ExprPtr compare_rows(Comparison comparison, const Exprs& left, const Exprs& right) {
  using enum Comparison;
  if (left.size() != right.size())
    throw Error(sqlstate::syntax_error, "cannot compare a row of {} with a row of {}", left.size(), right.size());
  const auto compare = [&](Comparison how, size_t i) { return make_compare(how, left[i], right[i]); };
  if (left.size() == 1) return compare(comparison, 0);

  if (comparison == Equal || comparison == NotDistinct || comparison == NotEqual || comparison == Distinct) {
    Exprs terms;
    for (size_t i = 0; i < left.size(); ++i) terms.push_back(compare(comparison, i));
    return comparison == Equal || comparison == NotDistinct ? make_and(std::move(terms)) : make_or(std::move(terms));
  }
  // The first pair that differs decides.
  if (left.size() > parser::max_nesting) parser::refuse_nesting({});
  const Comparison strict = comparison == Less || comparison == LessOrEqual ? Less : Greater;
  ExprPtr rest = compare(comparison, left.size() - 1);
  for (size_t i = left.size() - 1; i-- > 0;) rest = make_or({compare(strict, i), make_and({compare(Equal, i), rest})});
  return rest;
}

ExprPtr bind_scalar_subquery(Scope& scope, const ast::Expr& expr) {
  Relation query = bind_subquery(scope, expr);
  if (query.columns.size() != 1)
    throw Error(sqlstate::syntax_error, "this subquery must return one column, not {}", query.columns.size());
  return add_subquery(scope, {query.columns[0].expr, std::move(query.plan), JoinKind::Single});
}

ExprPtr add_mark(Scope& scope, PlanPtr plan, ExprPtr test) {
  ExprPtr mark = scope.binder.new_column(TypeId::Boolean, test ? "any" : "exists");
  return add_subquery(scope, {std::move(mark), std::move(plan), JoinKind::Mark, std::move(test)});
}

/// ANY or ALL of an array that is computed.
ExprPtr bind_quantified_array(Scope& scope, const ast::Expr& expr, const Exprs& left) {
  const ExprPtr array = bind_operand(scope, expr.operands[1]);
  const bool may_be_null = array->untyped || array->type.id == TypeId::Null;
  if (may_be_null && (!expr.qualifier.empty() || array->type.id == TypeId::Null))
    return make_constant(Value::null(TypeId::Boolean));
  if (!expr.qualifier.empty()) throw parser::not_supported("matching a pattern with ANY or ALL of a computed array");
  if (left.size() != 1 || (array->type.id != TypeId::Array && !may_be_null)) {
    throw Error(sqlstate::wrong_object_type, "ANY and ALL compare one value with an array or a subquery");
  }
  const bool all = expr.kind == Kind::All;
  const auto comparison = static_cast<int64_t>(all ? negated(expr.comparison) : expr.comparison);
  const ExprPtr any = make_call("compare_with_any", {left[0], array, make_constant(Value::bigint(comparison))});
  return all ? make_not(any) : any;
}

/// `x op ALL s` is `NOT (NOT (x op y) for ANY y in s)`.
ExprPtr bind_quantified(Scope& scope, const ast::Expr& expr) {
  const bool all = expr.kind == Kind::All;
  const bool is_in = expr.qualifier.empty() && expr.comparison == (all ? Comparison::NotEqual : Comparison::Equal);
  const Exprs left = bind_row(scope, expr.operands[0]);
  const auto test = [&](const Exprs& right) {
    Exprs operands = left;
    operands.insert(operands.end(), right.begin(), right.end());
    ExprPtr result = !expr.qualifier.empty() ? make_call(expr.qualifier, std::move(operands))
                                             : compare_rows(is_in ? Comparison::Equal : expr.comparison, left, right);
    return all && !is_in ? make_not(std::move(result)) : result;
  };

  ExprPtr any;
  const auto list = std::span(expr.operands).subspan(1);
  if (expr.query) {
    Relation query = bind_subquery(scope, expr);
    ExprPtr bound_test = test(exprs_of(query.columns));
    scope.binder.charge(*bound_test);
    any = add_mark(scope, std::move(query.plan), std::move(bound_test));
  } else if (expr.name == "array") {
    const std::optional<Exprs> elements = bind_elements(scope, list[0]);
    if (!elements) return bind_quantified_array(scope, expr, left);
    Exprs terms;
    if (is_in && left.size() == 1) {
      terms.push_back(make_in_list(left[0], *elements));
    } else {
      for (const ExprPtr& element : *elements) terms.push_back(test({element}));
    }
    any = make_or(std::move(terms));
  } else if (is_in && left.size() == 1) {
    any = make_in_list(left[0], bind_operands(scope, list));
  } else {
    Exprs terms;
    for (const ast::Expr& item : list) terms.push_back(test(bind_row(scope, item)));
    any = make_or(std::move(terms));
  }
  return all ? make_not(std::move(any)) : any;
}

ExprPtr bind_between(Scope& scope, const ast::Expr& expr) {
  const Exprs value = bind_row(scope, expr.operands[0]);
  const Exprs first = bind_row(scope, expr.operands[1]);
  const Exprs second = bind_row(scope, expr.operands[2]);
  const auto between = [&](const Exprs& low, const Exprs& high) {
    return make_and(
        {compare_rows(Comparison::GreaterOrEqual, value, low), compare_rows(Comparison::LessOrEqual, value, high)});
  };
  return expr.kind == Kind::Between ? between(first, second)
                                    : make_or({between(first, second), between(second, first)});
}

constexpr int microsecond_places = 6;

/// Whether `operands` are seconds from extract(), or one is and the other has no finer digits than microseconds.
bool are_whole_microseconds(const Exprs& operands) {
  const auto is_seconds = [](const ExprPtr& x) {
    return x->type.id == TypeId::Double && is_postgres_numeric(x->type) && function_name(*x) == "date_part";
  };
  const auto is_whole = [&](const ExprPtr& x) {
    return is_seconds(x) || (is_exact(x->type) && x->type.scale <= microsecond_places);
  };
  return operands.size() == 2 && std::ranges::any_of(operands, is_seconds) && std::ranges::all_of(operands, is_whole);
}

ExprPtr bind_operator(Scope& scope, const ast::Expr& expr) {
  const Exprs operands = bind_operands(scope, expr.operands);
  ExprPtr result = make_call(expr.name, operands);
  // Seconds are a DOUBLE here. Subtracting them moves the error of their binary form into the leading digits.
  if (expr.name == "-" && are_whole_microseconds(operands))
    return make_call("round", {result, make_constant(Value::of(TypeId::Integer, microsecond_places))});
  if (expr.name == "*" && result->type.id == TypeId::Decimal && result->type.precision == max_decimal_digits &&
      result->type.scale > 0) {
    if (scope.binder.options.is_cautious)
      return make_call("*", {make_cast(operands[0], numeric_for(operands[0]->type, {})), operands[1]});
    scope.binder.may_fail_needlessly = true;
  }
  return result;
}

ExprPtr bind_comparison(Scope& scope, const ast::Expr& expr) {
  const Exprs left = bind_row(scope, expr.operands[0]);
  return compare_rows(expr.comparison, left, bind_row(scope, expr.operands[1]));
}

/// Makes the first operands of a simple CASE into those of a searched one.
Exprs searched_branches(Exprs operands, Kind kind) {
  if (kind == Kind::Case || operands.empty()) return operands;
  Exprs branches(operands.begin() + 1, operands.end());
  for (size_t i = 0; i < branches.size(); i += 2)
    branches[i] = make_compare(Comparison::Equal, operands[0], branches[i]);
  return branches;
}

/// The condition under which a CASE evaluates what follows `branches`.
ExprPtr reaches_next(Exprs branches) {
  for (size_t i = 1; i < branches.size(); i += 2) branches[i] = make_constant(Value::boolean(false));
  const bool is_result = branches.size() % 2 == 1;
  if (is_result) branches.push_back(make_constant(Value::boolean(true)));
  return make_case(std::move(branches), make_constant(Value::boolean(!is_result)));
}

ExprPtr bind_case(Scope& scope, const ast::Expr& expr) {
  Exprs operands = bind_lazy_operands(scope, expr.operands, [&](Exprs before) {
    return reaches_next(searched_branches(std::move(before), expr.kind));
  });
  ExprPtr otherwise = std::move(operands.back());
  operands.pop_back();
  if (expr.kind == Kind::Case) return make_case(std::move(operands), std::move(otherwise));
  return make_simple_case(operands[0], {operands.begin() + 1, operands.end()}, std::move(otherwise));
}

ExprPtr bind_cast(Scope& scope, const ast::Expr& expr) {
  const ast::Expr& input = expr.operands[0];
  const bool is_to_exact = expr.type.type.is_numeric() && expr.type.type.id != TypeId::Double;
  const ast::Expr* enclosing = std::exchange(scope.cast_to_exact, is_to_exact ? &input : nullptr);
  const bool casts_elements = expr.kind == Kind::Cast && expr.type.is_array && input.kind == Kind::Array;
  ExprPtr operand = casts_elements ? bind_array(scope, input, &expr.type) : bind_operand(scope, input);
  scope.cast_to_exact = enclosing;
  if (expr.type.is_identifier && !expr.type.is_array) return cast_to_identifier(scope, operand, expr.name);
  if (input.kind == Kind::Cast && input.type.is_identifier) {
    // As text it is a name and as a number an oid, whichever of the two it was made from.
    const bool is_name = operand->type.id == TypeId::Varchar;
    if (is_name != (expr.type.type.id == TypeId::Varchar)) operand = cast_to_identifier(scope, operand, input.name);
  }
  return cast_to(std::move(operand), expr.type, expr.kind == Kind::TryCast);
}

ExprPtr bind_interval(Scope& scope, const ast::Expr& expr) {
  const Value& quantity = scope.binder.fixed_literal(expr.operands[0].slot);
  if (quantity.is_null()) return make_constant(Value::null(TypeId::Interval));
  return make_constant(parse_value(to_text(quantity) + " " + expr.name, TypeId::Interval));
}

ExprPtr bind_node(Scope& scope, const ast::Expr& expr) {
  switch (expr.kind) {
    case Kind::Literal:
    case Kind::Parameter:
      return bind_literal(scope, expr.slot);
    case Kind::Text:
      return make_untyped_text(expr.name);
    case Kind::One:
      return make_constant(Value::of(TypeId::Integer, 1));
    case Kind::Null:
      return make_constant({});
    case Kind::True:
    case Kind::False:
      return make_constant(Value::boolean(expr.kind == Kind::True));
    case Kind::Column:
      return scope.resolve(expr).expr;
    case Kind::Operator:
      return bind_operator(scope, expr);
    case Kind::Compare:
      return bind_comparison(scope, expr);
    case Kind::And:
      return make_and(bind_operands(scope, expr.operands));
    case Kind::Or:
      return make_or(bind_operands(scope, expr.operands));
    case Kind::Not:
      return make_not(bind_operand(scope, expr.operands[0]));
    case Kind::IsNull:
      return make_is_null(bind_operand(scope, expr.operands[0]));
    case Kind::IsUnknown:
      return make_is_null(make_condition(bind_operand(scope, expr.operands[0]), "IS UNKNOWN"));
    case Kind::Between:
    case Kind::BetweenSymmetric:
      return bind_between(scope, expr);
    case Kind::Case:
    case Kind::SimpleCase:
      return bind_case(scope, expr);
    case Kind::Cast:
    case Kind::TryCast:
      return bind_cast(scope, expr);
    case Kind::Interval:
      return bind_interval(scope, expr);
    case Kind::Call:
      return bind_call(scope, expr);
    case Kind::Subquery:
      return bind_scalar_subquery(scope, expr);
    case Kind::Exists:
      return add_mark(scope, bind_subquery(scope, expr).plan, nullptr);
    case Kind::Any:
    case Kind::All:
      return bind_quantified(scope, expr);
    case Kind::Subscript:
    case Kind::Slice:
      return bind_subscript(scope, expr);
    case Kind::Array:
      return bind_array(scope, expr);
    case Kind::Row:
      throw parser::not_supported("row values, other than in comparisons");
    case Kind::Default:
    case Kind::Star:
      break;
  }
  throw Error(sqlstate::syntax_error, "{} is not allowed here", expr.kind == Kind::Star ? "*" : "DEFAULT");
}

}  // namespace

ExprPtr bind_operand(Scope& scope, const ast::Expr& expr) {
  const parser::Nesting nesting(scope.binder.nesting, 1, expr.position);
  return at_position(expr.position, [&] { return bind_node(scope, expr); });
}

Exprs bind_operands(Scope& scope, std::span<const ast::Expr> operands) {
  Exprs bound;
  bound.reserve(operands.size());
  for (const ast::Expr& operand : operands) bound.push_back(bind_operand(scope, operand));
  return bound;
}

Relation bind_subquery(Scope& scope, const ast::Expr& expr) {
  if (!scope.clause.subqueries) throw parser::not_supported(fmt::format("subqueries in {}", scope.clause.name));
  return bind_query(scope, *expr.query);
}

ExprPtr cast_to(ExprPtr operand, const ast::TypeName& target, bool or_null) {
  Type type = target.type;
  if (target.any_scale) {
    const Type from = target.is_array && operand->type.id == TypeId::Array ? operand->type.element() : operand->type;
    type = from.id == TypeId::Decimal || from.id == TypeId::Numeric ? from
           : from.is_integer()                                      ? Type::decimal(max_decimal_digits, 0)
                                                                    : TypeId::Numeric;
  }
  if (target.is_array) type = Type::array_of(type);
  ExprPtr cast = with_type((or_null ? make_try_cast : make_cast)(std::move(operand), type), type);
  if (target.max_length == 0 || target.is_array) return cast;
  return make_call("substring",
                   {cast, make_constant(Value::bigint(1)), make_constant(Value::bigint(target.max_length))});
}

ExprPtr bind_expression(Scope& scope, const ast::Expr& expr, const Clause& clause) {
  const Clause enclosing = std::exchange(scope.clause, clause);
  ExprPtr bound = bind_operand(scope, expr);
  scope.clause = enclosing;
  at_position(expr.position, [&] { scope.binder.charge(*bound); });
  return bound;
}

Exprs bind_expressions(Scope& scope, const ast::Exprs& exprs, const Clause& clause) {
  Exprs bound;
  bound.reserve(exprs.size());
  for (const ast::Expr& expr : exprs) bound.push_back(bind_expression(scope, expr, clause));
  return bound;
}

ExprPtr bind_condition(Scope& scope, const ast::Expr& expr, const Clause& clause) {
  return at_position(expr.position, [&] { return make_condition(bind_expression(scope, expr, clause), clause.name); });
}

std::vector<SortKey> bind_sort_keys(Scope& scope, const ast::SortKeys& keys, const Clause& clause) {
  std::vector<SortKey> bound;
  bound.reserve(keys.size());
  for (const ast::SortKey& key : keys) {
    bound.push_back({bind_expression(scope, key.expr, clause), key.descending, key.nulls_first});
  }
  return bound;
}

std::string default_name(const Scope& scope, const ast::Expr& expr, const ExprPtr& bound) {
  const ast::Expr* inner = &expr;
  while (inner->kind == Kind::Cast || inner->kind == Kind::TryCast || inner->kind == Kind::Subscript ||
         inner->kind == Kind::Slice)
    inner = inner->operands.data();
  if (inner->kind == Kind::Column) {
    const NamedColumn* own = scope.find_own(*inner);
    return own ? own->name : inner->name;
  }
  if (inner->kind == Kind::Call) return inner->name;
  if (inner->kind == Kind::Array) return "array";
  switch (expr.kind) {
    case Kind::Cast:
    case Kind::TryCast:
      return expr.name;
    case Kind::Subquery:
      return bound->name;
    case Kind::Exists:
      return "exists";
    case Kind::Interval:
      return "interval";
    case Kind::Case:
    case Kind::SimpleCase:
      return "case";
    default:
      return "?column?";
  }
}

ExprPtr instant_of(const Binder& binder, ExprPtr utc_timestamp) {
  if (!binder.options.time_zone.is_utc() || binder.options.has_postgres_types)
    return make_node(ExprKind::Cast, TypeId::TimestampTz, {std::move(utc_timestamp)});
  return with_type(std::move(utc_timestamp), Type(TypeId::Timestamp).known_to_postgres_as(TypeId::TimestampTz));
}

ExprPtr instant_of_local(const Binder& binder, ExprPtr timestamp) {
  return binder.options.time_zone.is_utc() ? instant_of(binder, std::move(timestamp))
                                           : make_cast(std::move(timestamp), TypeId::TimestampTz);
}

}  // namespace coppice::planner::binder

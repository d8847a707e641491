#include "tests/expression/random_expressions.h"

#include <array>
#include <cmath>
#include <numeric>

#include "common/runtime/error.h"
#include "expression/evaluation/cast.h"
#include "expression/evaluation/evaluator.h"
#include "expression/functions/calls.h"
#include "expression/tree/build.h"
#include "expression/tree/node.h"
#include "expression/tree/numbers.h"

namespace coppice::expression {
namespace {

constexpr auto column_types = std::to_array<Type>(
    {TypeId::SmallInt, TypeId::Integer, TypeId::BigInt, TypeId::HugeInt, Type::decimal(6, 1), Type::decimal(24, 2),
     TypeId::Double, TypeId::Varchar, TypeId::Varchar, TypeId::Date, TypeId::Timestamp, TypeId::Boolean});
constexpr int64_t spread = 12;

ExprPtr column_at(size_t index) {
  return make_column(index, column_types.at(index), "c" + std::to_string(index));
}

Value unknown() {
  return Value::null(TypeId::Boolean);
}

Value compared(Comparison comparison, const Value& a, const Value& b) {
  if ((a.is_null() || b.is_null()) && !compares_nulls(comparison)) return unknown();
  const int order = a.compare(b);
  const std::array outcomes = {order == 0,  order != 0, (order < 0), order <= 0,
                               (order > 0), order >= 0, order != 0,  order == 0};
  return Value::boolean(outcomes.at(static_cast<size_t>(comparison)));
}

Value real_arithmetic(char symbol, double a, double b) {
  if ((symbol == '/' || symbol == '%') && b == 0 && !std::isnan(a)) throw_division_by_zero();
  const std::array results = {a + b, a - b, a * b, a / b, std::fmod(a, b)};
  const double result = results.at(std::string_view("+-*/%").find(symbol));
  if (std::isinf(result) && std::isfinite(a) && std::isfinite(b)) throw_out_of_range(TypeId::Double);
  return Value::real(result);
}

Value exact_arithmetic(char symbol, Int128 a, Int128 b, Type type) {
  Int128 result = 0;
  bool overflow = false;
  if (symbol == '+') overflow = __builtin_add_overflow(a, b, &result);
  if (symbol == '-') overflow = __builtin_sub_overflow(a, b, &result);
  if (symbol == '*') overflow = __builtin_mul_overflow(a, b, &result);
  if (symbol == '/' || symbol == '%') {
    if (b == 0) throw_division_by_zero();
    result = symbol == '/' ? a / b : a % b;
  }
  if (overflow || !range_of(type).contains(result)) throw_out_of_range(type);
  return Value::of(type, result);
}

/// Arithmetic is worked out here. Other functions run on constants, which skips every path for batches.
Value called(const Expr& call, const std::vector<Value>& arguments) {
  const char symbol = function_name(call)[0];
  if (arguments.size() == 2 && call.type.is_numeric() && call.type.id != TypeId::Numeric &&
      std::string_view("+-*/%").find(symbol) != std::string::npos) {
    const Value& a = arguments[0];
    const Value& b = arguments[1];
    if (a.is_null() || b.is_null()) return Value::null(call.type);
    return call.type.id == TypeId::Double ? real_arithmetic(symbol, a.as<double>(), b.as<double>())
                                          : exact_arithmetic(symbol, a.as<Int128>(), b.as<Int128>(), call.type);
  }
  Exprs constants;
  constants.reserve(arguments.size());
  for (const Value& argument : arguments) constants.push_back(make_constant(argument));
  return evaluate_constant(with_children(call, constants));
}

Value value_on(const Expr& expr, const Batch& batch, size_t row) {
  const size_t count = expr.children.size();
  const auto child = [&](size_t index) { return value_on(*expr.children[index], batch, row); };
  switch (expr.kind) {
    case ExprKind::Column:
      return batch.columns[expr.column].value(row);
    case ExprKind::Cast:
      return cast_value(child(0), expr.type);
    case ExprKind::Compare:
      return compared(expr.comparison, child(0), child(1));
    case ExprKind::And:
    case ExprKind::Or: {
      Value result = Value::boolean(expr.kind == ExprKind::And);
      for (size_t i = 0; i < count; ++i) {
        Value term = child(i);
        if (term == Value::boolean(expr.kind == ExprKind::Or)) return term;
        if (term.is_null()) result = term;
      }
      return result;
    }
    case ExprKind::Not:
      return compared(Comparison::Equal, child(0), Value::boolean(false));
    case ExprKind::IsNull:
      return Value::boolean(child(0).is_null());
    case ExprKind::InList: {
      Value result = Value::boolean(false);
      for (size_t i = 1; i < count; ++i) {
        const Value equal = compared(Comparison::Equal, child(0), child(i));
        if (!result.is_true() && (equal.is_null() || equal.is_true())) result = equal;
      }
      return result;
    }
    case ExprKind::InSet:
      return Value::boolean(expr.set->contains(child(0)));
    case ExprKind::Case:
      for (size_t i = 0; i + 1 < count; i += 2) {
        if (child(i).is_true()) return child(i + 1);
      }
      return child(count - 1);
    case ExprKind::Coalesce:
      for (size_t i = 0; i + 1 < count; ++i) {
        if (Value value = child(i); !value.is_null()) return value;
      }
      return child(count - 1);
    case ExprKind::Call: {
      std::vector<Value> arguments(count);
      for (size_t i = 0; i < count; ++i) arguments[i] = child(i);
      return called(expr, arguments);
    }
    default:
      return expr.value;
  }
}

}  // namespace

std::vector<ColumnKey> RandomExpressions::layout() {
  std::vector<ColumnKey> keys(column_types.size());
  std::iota(keys.begin(), keys.end(), 0);
  return keys;
}

Batch RandomExpressions::batch() {
  Batch batch{{}, random_.pick<size_t>({1, 2, 9, 70, 300})};
  const double awkward = random_.pick({0.0, 0.1});
  for (const Type type : column_types) {
    // Rows that share their text, as those from a dictionary do.
    const Vector values = random_.vector(type, 40, spread, random_.pick({0.0, 0.2}), awkward);
    std::vector<uint32_t> rows(batch.rows);
    for (uint32_t& row : rows) row = random_.below(values.size());
    batch.columns.push_back(values.gather(rows));
  }
  return batch;
}

ExprPtr RandomExpressions::leaf(Family family) {
  const size_t index =
      family == Family::Number ? random_.below(7) : (family == Family::Text ? 7 : 9) + random_.below(2);
  if (random_.chance(0.6)) return column_at(index);
  const Type type = column_types.at(index);
  return make_constant(random_.chance(0.07) ? Value::null(type) : random_.value(type, spread));
}

ExprPtr RandomExpressions::of(Family family, int depth) {
  if (depth <= 0 || random_.chance(0.3)) return leaf(family);
  const auto part = [&] { return of(family, depth - 1); };
  switch (random_.below(8)) {
    case 0:
      return make_case({condition(depth - 1), part(), condition(depth - 1), part()},
                       random_.chance(0.7) ? part() : nullptr);
    case 1:
      return make_coalesce({part(), part(), part()});
    case 2:
      return make_call(random_.pick({"nullif", "greatest", "least"}), {part(), part()});
    default:
      return computed(family, depth);
  }
}

ExprPtr RandomExpressions::computed(Family family, int depth) {
  const ExprPtr part = of(family, depth - 1);
  const ExprPtr small = random_.chance(0.5) ? column_at(0) : make_constant(random_.value(TypeId::Integer, 6));
  if (family == Family::Time) {
    if (random_.chance(0.5)) return make_call("date_trunc", {make_untyped_text(random_.pick({"day", "weeks"})), part});
    return make_call("+", {make_cast(part, TypeId::Date), small});
  }
  if (family == Family::Text) {
    if (random_.chance(0.3)) return make_call(random_.pick({"upper", "reverse"}), {part});
    if (random_.chance(0.5)) return make_call(random_.pick({"left", "substring", "lpad"}), {part, small});
    return make_call(random_.pick({"||", "concat"}), {part, any(depth - 1)});
  }
  switch (random_.below(8)) {
    case 0:
      return make_cast(part, column_types.at(random_.below(7)));
    case 1:
      return make_call(random_.pick({"-", "abs", "floor", "round"}), {part});
    case 2:
      return random_.chance(0.5) ? make_call("length", {of(Family::Text, depth - 1)})
                                 : make_call("round", {part, small});
    default:
      return make_call(random_.pick({"+", "+", "-", "*", "*", "/", "%"}), {part, of(family, depth - 1)});
  }
}

ExprPtr RandomExpressions::condition(int depth) {
  const Family family = random_.pick({Family::Number, Family::Number, Family::Text, Family::Time});
  const auto operand = [&] { return of(family, depth - 1); };
  const auto term = [&] { return condition(depth - 1); };
  switch (random_.below(depth > 0 ? 14 : 7)) {
    case 0:
      return random_.chance(0.8) ? column_at(11) : make_constant(random_.pick({Value::boolean(true), unknown()}));
    case 1:
      return make_is_null(any(depth - 1));
    case 2:
      return make_in_list(operand(), {leaf(family), leaf(family), leaf(family)});
    case 3:
      return make_call("like",
                       {of(Family::Text, depth - 1), make_untyped_text(random_.pick({"v-%", "%1%", "v_", "v2", "%"}))});
    case 7:
    case 8:
      return make_and({term(), term(), term()});
    case 9:
      return make_or({term(), term()});
    case 10: {
      const ExprPtr shared = term();
      return make_or({make_and({shared, term()}), make_and({term(), shared})});
    }
    case 11:
      return make_compare(static_cast<Comparison>(random_.below(8)), term(), condition(0));
    case 12:
    case 13:
      return make_not(term());
    default:
      return make_compare(static_cast<Comparison>(random_.below(8)), operand(), leaf(family));
  }
}

ExprPtr RandomExpressions::any(int depth) {
  if (depth > 0 && random_.chance(0.3)) return condition(depth);
  return of(random_.pick({Family::Number, Family::Number, Family::Text, Family::Time}), depth);
}

std::optional<std::vector<Value>> evaluate_simply(const Expr& expr, const Batch& batch) {
  std::vector<Value> values(batch.rows);
  try {
    for (size_t row = 0; row < batch.rows; ++row) values[row] = value_on(expr, batch, row);
  } catch (const Error&) {
    return std::nullopt;
  }
  return values;
}

}  // namespace coppice::expression

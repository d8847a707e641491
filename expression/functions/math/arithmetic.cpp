// + - * / %, the signs and abs, on numbers of a fixed size. The overloads in numeric.cpp are tried first.
#include <algorithm>
#include <cmath>

#include "expression/evaluation/loops.h"
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"
#include "expression/tree/numbers.h"

namespace coppice::expression {
namespace {

using loops::Operation;
using enum loops::Operation;

/// Gives NULLs and untyped text a numeric type. False where an operand is no number.
bool make_numeric(Exprs& operands) {
  Type adapted = TypeId::BigInt;
  for (const ExprPtr& operand : operands) {
    if (!is_adaptable(*operand) && !operand->type.is_numeric()) return false;
    if (operand->type.id == TypeId::HugeInt) adapted = TypeId::HugeInt;
    if (operand->type.id == TypeId::Double) adapted = TypeId::Double;
  }
  for (ExprPtr& operand : operands) {
    if (is_adaptable(*operand)) operand = make_cast(operand, operand->untyped ? adapted : TypeId::BigInt);
  }
  return true;
}

Type decimal_result(Operation operation, Type a, Type b) {
  if (operation == Multiply) return decimal_type(whole_digits(a) + whole_digits(b), a.scale + b.scale);
  return decimal_type(std::max(whole_digits(a), whole_digits(b)) + (operation == Remainder ? 0 : 1),
                      std::max(a.scale, b.scale));
}

/// Both operands end up in one physical form, and for any operation but a product at one scale.
void convert_decimal_operands(Operation operation, Type result, Exprs& operands) {
  const auto scale_for = [&](Type type) { return operation == Multiply ? type.scale : result.scale; };
  const auto needs_wide_form = [&](const ExprPtr& operand) {
    const Type type = operand->type;
    if (scale_for(type) == type.scale) return type.physical() == Physical::Int128;
    return whole_digits(type) + scale_for(type) > max_narrow_decimal_digits;
  };
  const bool wide = std::ranges::any_of(operands, needs_wide_form);
  for (ExprPtr& operand : operands) {
    const Type type = operand->type;
    const int scale = scale_for(type);
    if (scale == type.scale && wide == (type.physical() == Physical::Int128)) continue;
    const int least_whole_digits = wide ? max_narrow_decimal_digits + 1 - scale : 0;
    operand = make_cast(operand, decimal_type(std::max(whole_digits(type), least_whole_digits), scale));
  }
}

template <Operation operation>
std::optional<Type> bind_binary(Exprs& operands) {
  if (operands.size() != 2 || !make_numeric(operands)) return std::nullopt;
  const Type a = operands[0]->type;
  const Type b = operands[1]->type;
  Type result =
      a.id == TypeId::Double || b.id == TypeId::Double ? TypeId::Double : std::max({a.id, b.id, TypeId::BigInt});
  if (result.id == TypeId::Decimal) result = decimal_result(operation, a, b);
  if (result.id == TypeId::Decimal) {
    convert_decimal_operands(operation, result, operands);
  } else if (result.id != TypeId::BigInt) {
    cast_all(operands, result);
  }
  return result;
}

/// False on overflow.
template <Operation operation, typename T>
bool apply_exactly(T a, T b, T& result) {
  if constexpr (operation == Add) return !__builtin_add_overflow(a, b, &result);
  if constexpr (operation == Subtract) return !__builtin_sub_overflow(a, b, &result);
  if constexpr (operation == Multiply) return !__builtin_mul_overflow(a, b, &result);
  if (b == 0) throw_division_by_zero();
  if (b == -1) return !__builtin_mul_overflow(a, operation == Divide ? -1 : 0, &result);
  result = operation == Divide ? a / b : a % b;
  return true;
}

template <Operation operation, typename In, typename Out>
Vector exact_rows(const Invocation& call) {
  const Operand<In> a(call.arguments[0]);
  const Operand<In> b(call.arguments[1]);
  const ExactRange range = range_of(call.type);
  return compute_rows(call, [=, type = call.type](size_t row) {
    if constexpr (operation == Multiply && sizeof(Out) > sizeof(int64_t)) {
      // A product of two 64-bit numbers has at most 38 digits, and one instruction finds it.
      const auto x = static_cast<int64_t>(a[row]);
      const auto y = static_cast<int64_t>(b[row]);
      if (x == a[row] && y == b[row]) return Out{x} * y;
    }
    Out result = 0;
    const bool fits = apply_exactly<operation, Out>(a[row], b[row], result);
    // A decimal in the Int64 form has all the digits that its operands can give.
    if (!fits || (sizeof(Out) > sizeof(int64_t) && !range.contains(result))) throw_out_of_range(type);
    return result;
  });
}

template <Operation operation>
double apply_to_doubles(double a, double b) {
  double result = 0;
  if constexpr (operation == Add) result = a + b;
  if constexpr (operation == Subtract) result = a - b;
  if constexpr (operation == Multiply) result = a * b;
  if constexpr (operation == Divide || operation == Remainder) {
    if (b == 0 && !std::isnan(a)) throw_division_by_zero();
    result = operation == Divide ? a / b : std::fmod(a, b);
  }
  if (std::isinf(result) && !std::isinf(a) && !std::isinf(b)) throw_out_of_range(TypeId::Double);
  return result;
}

template <Operation operation>
Vector binary(const Invocation& call) {
  const Vector& left = call.arguments[0];
  if (call.type.physical() == Physical::Int128) {
    return left.type().physical() == Physical::Int128 ? exact_rows<operation, Int128, Int128>(call)
                                                      : exact_rows<operation, int64_t, Int128>(call);
  }
  Vector result(call.type, call.rows);
  if (loops::try_arithmetic(operation, left, call.arguments[1], call.rows, result)) return result;
  return call.type.id == TypeId::Double ? row_by_row<apply_to_doubles<operation>>(call)
                                        : exact_rows<operation, int64_t, int64_t>(call);
}

bool can_overflow(const Expr& call) {
  if (call.type.id == TypeId::Decimal && call.type.precision < max_decimal_digits) return false;
  if (call.type.id == TypeId::Double && call.function->name != "*") {
    // Adding so little to the largest double rounds back to it.
    constexpr double negligible = 1e290;
    const auto is_small = [](const ExprPtr& operand) { return largest_magnitude(*operand) < negligible; };
    if (std::ranges::any_of(call.children, is_small)) return false;
  }
  return !surely_fits(largest_magnitude(call), call.type);
}

bool division_can_fail(const Expr& call) {
  const Value* constant = constant_of(*call.children[1]);
  if (constant == nullptr) return true;
  const double divisor =
      is_exact(constant->type()) ? static_cast<double>(constant->as<Int128>()) : constant->as<double>();
  if (divisor == 0) return true;
  const bool can_grow = call.type.id == TypeId::Double ? std::abs(divisor) < 1 : divisor == -1;
  if (call.function->name == "%" || !can_grow) return false;
  return !surely_fits(largest_magnitude(*call.children[0]) / std::abs(divisor), call.type);
}

std::optional<Type> bind_unary(Exprs& operands) {
  if (operands.size() != 1) return std::nullopt;
  if (operands[0]->untyped) cast_all(operands, TypeId::Double);
  if (!make_numeric(operands)) return std::nullopt;
  const Type type = operands[0]->type;
  return type.id < TypeId::BigInt ? TypeId::BigInt : type;
}

template <bool absolute>
Vector change_sign(const Invocation& call) {
  const auto on = [&]<typename T>() {
    const T* values = call.arguments[0].data<T>();
    return compute_rows(call, [&](size_t row) {
      if constexpr (std::is_same_v<T, double>) {
        return absolute ? std::abs(values[row]) : -values[row];
      } else {
        T negative = 0;
        if (__builtin_sub_overflow(0, values[row], &negative)) throw_out_of_range(call.type);
        return absolute ? std::max(negative, values[row]) : negative;
      }
    });
  };
  if (call.type.id == TypeId::Double) return on.template operator()<double>();
  return call.type.physical() == Physical::Int64 ? on.template operator()<int64_t>() : on.template operator()<Int128>();
}

bool sign_can_overflow(const Expr& call) {
  return call.type.is_integer() && !surely_fits(largest_magnitude(call), call.type);
}

ExprPtr expand_plus_sign(const Exprs& arguments) {
  if (arguments.size() != 1) return nullptr;
  const ExprPtr& operand = arguments[0];
  if (operand->type.is_numeric() || operand->type.id == TypeId::Interval) return operand;
  return is_adaptable(*operand) ? make_cast(operand, operand->untyped ? TypeId::Double : TypeId::BigInt) : nullptr;
}

template <Operation operation>
Function binary_operator(std::string_view symbol, bool (*can_fail)(const Expr&)) {
  return {.name = symbol, .kernel = binary<operation>, .can_fail = can_fail, .bind = bind_binary<operation>};
}

}  // namespace

Functions arithmetic_functions() {
  return {
      binary_operator<Add>("+", can_overflow),
      binary_operator<Subtract>("-", can_overflow),
      binary_operator<Multiply>("*", can_overflow),
      binary_operator<Divide>("/", division_can_fail),
      binary_operator<Remainder>("%", division_can_fail),
      {.name = "+", .expand = expand_plus_sign},
      {.name = "-", .kernel = change_sign<false>, .can_fail = sign_can_overflow, .bind = bind_unary},
      {.name = "abs", .kernel = change_sign<true>, .can_fail = sign_can_overflow, .bind = bind_unary},
  };
}

}  // namespace coppice::expression

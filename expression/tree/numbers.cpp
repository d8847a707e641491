#include "expression/tree/numbers.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/runtime/error.h"
#include "common/text/value_text.h"
#include "expression/functions/function.h"

namespace coppice::expression {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

double magnitude_of_type(Type type) {
  return is_exact(type) ? -static_cast<double>(range_of(type).least) : unbounded;
}

double magnitude_of_call(const Expr& call) {
  const std::string_view name = call.function->name;
  const bool on_numbers = std::ranges::all_of(call.children, [](const ExprPtr& x) { return x->type.is_numeric(); });
  if (!on_numbers || call.children.empty()) return unbounded;
  const auto operand = [&](size_t index) { return largest_magnitude(*call.children[index]); };
  if (call.children.size() == 1) return name == "-" || name == "abs" ? operand(0) : unbounded;
  if (name == "+" || name == "-") return operand(0) + operand(1);
  if (name == "*") return std::max(operand(0), 1.0) * std::max(operand(1), 1.0);
  if (name == "%") return operand(1);
  return name == "/" && call.type.is_integer() ? operand(0) : unbounded;
}

double magnitude_of_node(const Expr& expr) {
  switch (expr.kind) {
    case ExprKind::Constant:
      if (expr.value.is_null()) return 0;
      return std::abs(is_exact(expr.type) ? static_cast<double>(expr.value.as<Int128>()) : expr.value.as<double>());
    case ExprKind::Cast: {
      const Expr& input = *expr.children[0];
      if (!is_exact(input.type)) return unbounded;
      return largest_magnitude(input) * std::pow(10.0, expr.type.scale - input.type.scale) + 1;
    }
    case ExprKind::Call:
      return magnitude_of_call(expr);
    default:
      return unbounded;
  }
}

}  // namespace

int whole_digits(Type type) {
  switch (type.id) {
    case TypeId::SmallInt:
      return 5;
    case TypeId::Integer:
      return 10;
    case TypeId::BigInt:
      return 19;
    case TypeId::HugeInt:
      return 39;
    default:
      return type.precision - type.scale;
  }
}

Type decimal_type(int whole_digits, int scale) {
  return Type::decimal(std::clamp(whole_digits + scale, 1, max_decimal_digits), scale);
}

Type decimal_or_numeric(int whole_digits, int scale) {
  if (whole_digits + scale <= max_decimal_digits || scale <= max_narrow_decimal_digits)
    return decimal_type(whole_digits, scale);
  return Type::numeric(scale <= max_decimal_digits ? scale : 0, std::min(scale, UINT8_MAX));
}

int quotient_places(Type type) {
  return type.id == TypeId::Numeric ? type.precision : type.scale;
}

Type numeric_for(Type a, Type b) {
  return Type::numeric(std::max(a.scale, b.scale), std::max(quotient_places(a), quotient_places(b)));
}

ExactRange range_of(Type type) {
  const auto of_bits = [](int bits) {
    const auto greatest = static_cast<Int128>(~UInt128{0} >> (129 - bits));
    return ExactRange{-greatest - 1, greatest};
  };
  switch (type.id) {
    case TypeId::SmallInt:
      return of_bits(16);
    case TypeId::Integer:
      return of_bits(32);
    case TypeId::HugeInt:
      return of_bits(128);
    case TypeId::Decimal:
      return {1 - power_of_ten(type.precision), power_of_ten(type.precision) - 1};
    default:
      return of_bits(64);
  }
}

double exact_to_double(Int128 unscaled, int scale) {
  constexpr Int128 exact_in_double = Int128{1} << 53;
  if (scale == 0) return static_cast<double>(unscaled);
  if (scale <= max_narrow_decimal_digits && unscaled >= -exact_in_double && unscaled <= exact_in_double) {
    return static_cast<double>(static_cast<int64_t>(unscaled)) /
           static_cast<double>(static_cast<int64_t>(power_of_ten(scale)));
  }
  return *parse_double(to_text(Value::of(Type::decimal(max_decimal_digits, scale), unscaled)));
}

double largest_magnitude(const Expr& expr) {
  // fmin passes over a NaN.
  return expr.type.is_numeric() && expr.type.id != TypeId::Numeric
             ? std::fmin(magnitude_of_type(expr.type), magnitude_of_node(expr))
             : unbounded;
}

bool surely_fits(double magnitude, Type type) {
  const double limit =
      is_exact(type) ? static_cast<double>(range_of(type).greatest) : std::numeric_limits<double>::max();
  return magnitude < limit * (1 - 1e-9);
}

void throw_out_of_range(Type type) {
  throw Error(sqlstate::numeric_out_of_range, "the result is out of range for {}", type.name());
}

void throw_division_by_zero() {
  throw Error(sqlstate::division_by_zero, "division by zero");
}

}  // namespace coppice::expression

#pragma once

#include <optional>

#include "expression/tree/expr.h"

// Integers and decimals are both exact numbers: an unscaled integer with a scale, which is zero for an integer.
namespace coppice::expression {

constexpr bool is_exact(Type type) {
  return type.is_integer() || type.id == TypeId::Decimal;
}

/// The digits that an exact type may need before the point.
int whole_digits(Type type);

/// A DECIMAL with that many digits before and after the point, or as many before it as still fit.
Type decimal_type(int whole_digits, int scale);

/// The unscaled values of an exact type.
struct ExactRange {
  Int128 least = 0;
  Int128 greatest = 0;
  bool contains(Int128 number) const { return number >= least && number <= greatest; }
};

ExactRange range_of(Type type);

enum class Rounding : uint8_t { HalfAway, TowardZero, Down, Up };

/// `divisor` is positive.
template <typename T>
T divide_rounding(T number, T divisor, Rounding rounding = Rounding::HalfAway) {
  const T quotient = number / divisor;
  const T remainder = number - quotient * divisor;
  // The remainder at which the quotient moves on to the next number, in each direction.
  const T half = divisor - divisor / 2;
  const T up = rounding == Rounding::HalfAway ? half : rounding == Rounding::Up ? 1 : divisor;
  const T down = rounding == Rounding::HalfAway ? half : rounding == Rounding::Down ? 1 : divisor;
  return quotient + (remainder >= up) - (remainder <= -down);
}

/// The nearest double, so the conversion never reverses an order.
double exact_to_double(Int128 unscaled, int scale);

/// A bound on the size of a number's physical value on any row, which is infinite for most doubles.
double largest_magnitude(const Expr& expr);

/// Whether every physical value up to `magnitude` is one of `type`, with room for the rounding in such a bound.
bool surely_fits(double magnitude, Type type);

[[noreturn]] void throw_out_of_range(Type type);
[[noreturn]] void throw_division_by_zero();

}  // namespace coppice::expression

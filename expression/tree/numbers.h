#pragma once

#include <optional>

#include "expression/tree/expr.h"

// An exact type is an integer type or a DECIMAL. Its values are unscaled integers, and an integer's scale is zero.
// A Numeric is not one of these, because it has no fixed scale.
namespace coppice::expression {

constexpr bool is_exact(Type type) {
  return type.is_integer() || type.id == TypeId::Decimal;
}

/// The digits that an exact type may need before the point.
int whole_digits(Type type);

/// A DECIMAL with these digits before and after the point. Past 38 digits in all, those before the point are reduced.
Type decimal_type(int whole_digits, int scale);

/// As decimal_type(), but a Numeric if the digits do not fit and the scale would leave fewer than 20 before the point.
Type decimal_or_numeric(int whole_digits, int scale);
/// The decimal places that a quotient of a number of this type has at least.
int quotient_places(Type type);
/// A Numeric that prints and divides with as many decimal places as either type.
Type numeric_for(Type a, Type b);

/// The unscaled values of an exact type.
struct ExactRange {
  Int128 least = 0;
  Int128 greatest = 0;
  bool contains(Int128 number) const { return number >= least && number <= greatest; }
};

ExactRange range_of(Type type);

/// Returns the nearest double, so that the conversion preserves order.
double exact_to_double(Int128 unscaled, int scale);

/// An upper bound on the absolute physical value of `expr` on any row. It is infinite for most doubles.
double largest_magnitude(const Expr& expr);

/// Whether `type` holds every physical value up to `magnitude`, allowing for rounding errors in `magnitude`.
bool surely_fits(double magnitude, Type type);

[[noreturn]] void throw_out_of_range(Type type);
[[noreturn]] void throw_division_by_zero();

}  // namespace coppice::expression

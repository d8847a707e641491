#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "common/types/type.h"

namespace coppice::inline common {

/// An exact decimal number of any size, for computing with values of TypeId::Numeric. It is an integer and a scale.
/// An integer of up to 128 bits needs no allocation.
class Numeric {
 public:
  /// The most digits that an encoded value has on each side of the point.
  static constexpr int max_digits = 1000;

  Numeric() = default;
  /// The number `unscaled` / 10^`scale`.
  Numeric(Int128 unscaled, int scale) : small_(unscaled), scale_(scale) {}
  /// `digits` has only decimal digits.
  static Numeric of_digits(bool negative, std::string_view digits, int scale);
  /// Reads what encode() wrote. Other bytes give some number, and are never read out of bounds.
  static Numeric decode(std::string_view bytes);

  /// Replaces `out` with the physical value. Equal numbers have equal bytes, and the bytes sort as the numbers do.
  /// Decimal places past `max_digits` are rounded. Throws `numeric_out_of_range` if the number is too large.
  void encode(std::string& out) const;
  std::string encoded() const;

  /// Plain digits with no exponent. Zeros at the end are dropped, except within the first `least_places` places.
  std::string to_text(int least_places) const;
  /// Returns the nearest double, which is infinite if the number is too large.
  double to_double() const;
  /// The number times 10^`scale`, rounded. Returns nothing if that needs more than 128 bits.
  std::optional<Int128> unscaled(int scale, Rounding rounding = Rounding::HalfAway) const;

  int scale() const { return scale_; }
  /// Returns -1, 0 or 1.
  int sign() const;

  Numeric operator-() const { return Numeric() - *this; }
  Numeric operator+(const Numeric& other) const;
  Numeric operator-(const Numeric& other) const;
  Numeric operator*(const Numeric& other) const;
  /// The quotient with `places` decimal places, which may be negative. `divisor` must not be zero.
  Numeric divided(const Numeric& divisor, int places, Rounding rounding = Rounding::HalfAway) const;
  Numeric rounded(int places, Rounding rounding = Rounding::HalfAway) const;
  /// The decimal places that PostgreSQL gives this quotient: those of either operand, and at least 16 significant
  /// digits.
  int quotient_places(const Numeric& divisor) const;

 private:
  struct Large;

  explicit Numeric(Large integer, int scale);
  Large large(int scale) const;
  std::optional<Int128> small(int scale) const;
  void append_digits(std::string& out) const;
  std::pair<int, int> leading_group() const;

  Int128 small_ = 0;
  std::shared_ptr<const Large> large_;  ///< if set, it takes the place of `small_`
  int scale_ = 0;
};

}  // namespace coppice::inline common

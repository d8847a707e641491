#pragma once

#include <bit>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "common/types/type.h"

namespace coppice::expression {

/// A finite double as `mantissa * 2^exponent`.
struct BinaryParts {
  explicit BinaryParts(double value) {
    const auto bits = std::bit_cast<int64_t>(value);
    const int biased = static_cast<int>(bits >> 52 & 0x7ff);
    const int64_t magnitude = (bits & ((int64_t{1} << 52) - 1)) | int64_t{biased != 0} << 52;
    const int64_t sign = bits >> 63;
    mantissa = (magnitude ^ sign) - sign;
    exponent = biased + (biased == 0 ? 1 : 0) - 1075;
  }
  bool is_finite() const { return exponent != 0x7ff - 1075; }

  int64_t mantissa;
  int exponent;
};

/// A sum of doubles or integers that is never rounded until it is read. So it does not depend on the order of its
/// terms, and adding a term's negation removes that term without a trace, an infinity or a NaN too.
///
/// Terms are added to a 128-bit integer, whose unit is placed by the largest term so far. That takes a multiplication
/// and an addition. The rare term that is too small for the unit goes into a number of unlimited length.
class ExactSum {
 public:
  void add(double value) {
    const BinaryParts parts(value);
    parts.is_finite() ? add_term(parts.mantissa, parts.exponent) : add_non_finite(value);
  }

  void add(int64_t integer) { add(Int128{integer}); }
  void add(Int128 integer) {
    Int128 sum = 0;
    if (unit_ != 0 || __builtin_add_overflow(window_, integer, &sum)) [[unlikely]]
      return add_scaled(integer, 0);
    window_ = sum;
  }

  /// Adds `mantissa * 2^exponent`.
  void add_term(int64_t mantissa, int exponent) {
    const unsigned shift = mantissa == 0 ? 0 : exponent - unit_;
    Int128 sum = 0;
    if (shift > widest_shift || __builtin_add_overflow(window_, Int128{mantissa} * (int64_t{1} << shift), &sum))
        [[unlikely]] {
      return add_outside_window(mantissa, exponent);
    }
    window_ = sum;
  }

  void merge(const ExactSum& other);
  /// Merges what `serialize` gave. Throws `data_corrupted` for other bytes.
  void merge_serialized(std::string_view bytes);
  /// The sum of `count` copies of this one. With -1 it is the sum that cancels this one.
  ExactSum times(int64_t count) const;
  /// The sum must be finite.
  ExactSum squared() const;

  /// Equal sums give equal bytes, and zero gives none. docs/formats.md describes them.
  std::string serialize() const;
  /// The sum, rounded to the nearest double, and then divided.
  double divided_by(double divisor) const;
  /// `(count * products - first * second) / divisor`, where the difference is exact. NaN if a sum is not finite.
  static double spread(int64_t count, const ExactSum& first, const ExactSum& second, const ExactSum& products,
                       double divisor);

 private:
  /// The unbounded part, and the counts of terms that are not finite.
  struct Overflow;
  struct OverflowDeleter {
    void operator()(Overflow* overflow) const;
  };
  static constexpr unsigned widest_shift = 62;

  void add_non_finite(double value);
  void add_outside_window(int64_t mantissa, int exponent);
  void add_scaled(Int128 mantissa, int exponent);
  Overflow& overflow();
  Overflow total() const;

  /// The alignment spares each group eight bytes of padding.
  using PackedInt128 [[gnu::aligned(8)]] = Int128;
  PackedInt128 window_ = 0;
  int unit_ = -(1 << 20);  // The window counts multiples of 2^unit_. It starts below every term.
  std::unique_ptr<Overflow, OverflowDeleter> overflow_;
};

}  // namespace coppice::expression

#include "expression/aggregates/exact_sum.h"

#include <array>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>
#include <limits>

#include "common/runtime/error.h"
#include "common/runtime/memory.h"
#include "common/types/bytes.h"

namespace coppice::expression {
namespace {

namespace multiprecision = boost::multiprecision;
using BigInteger = multiprecision::number<
    multiprecision::cpp_int_backend<0, 0, multiprecision::signed_magnitude, multiprecision::unchecked,
                                    TrackedAllocator<multiprecision::limb_type>>,
    multiprecision::et_off>;

/// A new unit leaves this many bits below the term that placed it, and the rest of the widest shift above.
constexpr int bits_for_smaller_terms = 44;
/// More than the exponent, or the length in bits, of any sum of products of doubles.
constexpr int exponent_limit = 8192;

// The first count of a serialised sum has the exponent above these two flags.
constexpr uint64_t has_non_finite_terms = 1;
constexpr uint64_t is_negative = 2;

UInt128 magnitude_of(Int128 number) {
  return number < 0 ? -static_cast<UInt128>(number) : static_cast<UInt128>(number);
}

/// Whether `number << shift` leaves room to add another such number.
bool fits_shifted(Int128 number, int shift) {
  return shift < 126 && magnitude_of(number) >> (126 - shift) == 0;
}

uint64_t header_of(int exponent, bool negative, bool non_finite) {
  const auto zigzag = static_cast<uint64_t>(exponent < 0 ? -2 * exponent - 1 : 2 * exponent);
  return zigzag << 2 | (negative ? is_negative : 0) | (non_finite ? has_non_finite_terms : 0);
}

}  // namespace

struct ExactSum::Overflow {
  enum Kind : uint8_t { NotANumber, PositiveInfinity, NegativeInfinity };

  void add(const BigInteger& other, int other_exponent) {
    if (other.is_zero()) return;
    if (mantissa.is_zero()) exponent = other_exponent;
    if (other_exponent < exponent) mantissa <<= std::exchange(exponent, other_exponent) - other_exponent;
    mantissa += other << (other_exponent - exponent);
  }

  bool is_finite() const { return non_finite == std::array<int64_t, 3>{}; }

  double divided_by(double divisor) const {
    if (mantissa.is_zero()) return 0;
    // The top 64 bits round as the whole number does, once the lowest of them says whether any below is set.
    const BigInteger magnitude = abs(mantissa);
    const int dropped = std::max(static_cast<int>(msb(magnitude)) - 63, 0);
    const uint64_t top =
        static_cast<uint64_t>(magnitude >> dropped) | (static_cast<int>(lsb(magnitude)) < dropped ? 1 : 0);
    return std::ldexp(mantissa.sign() * static_cast<double>(top) / divisor, exponent + dropped);
  }

  BigInteger mantissa;
  int exponent = 0;
  std::array<int64_t, 3> non_finite{};  ///< by Kind
};

void ExactSum::OverflowDeleter::operator()(Overflow* overflow) const {
  std::destroy_at(overflow);
  TrackedAllocator<Overflow>().deallocate(overflow, 1);
}

ExactSum::Overflow& ExactSum::overflow() {
  if (!overflow_) overflow_.reset(std::construct_at(TrackedAllocator<Overflow>().allocate(1)));
  return *overflow_;
}

ExactSum::Overflow ExactSum::total() const {
  Overflow all = overflow_ ? *overflow_ : Overflow();
  all.add(Int128{window_}, unit_);
  return all;
}

void ExactSum::add_non_finite(double value) {
  ++overflow().non_finite[std::isnan(value) ? Overflow::NotANumber
                          : value > 0       ? Overflow::PositiveInfinity
                                            : Overflow::NegativeInfinity];
}

void ExactSum::add_outside_window(int64_t mantissa, int exponent) {
  if (exponent < unit_ && window_ != 0) return overflow().add(mantissa, exponent);
  if (window_ != 0) overflow().add(Int128{window_}, unit_);
  unit_ = exponent - bits_for_smaller_terms;
  window_ = Int128{mantissa} << bits_for_smaller_terms;
}

void ExactSum::add_scaled(Int128 mantissa, int exponent) {
  if (mantissa == 0) return;
  if (window_ == 0) unit_ = exponent;
  const int unit = std::min(unit_, exponent);
  if (!fits_shifted(window_, unit_ - unit) || !fits_shifted(mantissa, exponent - unit)) {
    if (window_ != 0) overflow().add(Int128{window_}, unit_);
    window_ = mantissa;
    unit_ = exponent;
    return;
  }
  window_ = (window_ << (unit_ - unit)) + (mantissa << (exponent - unit));
  unit_ = unit;
}

void ExactSum::merge(const ExactSum& other) {
  add_scaled(other.window_, other.unit_);
  if (!other.overflow_) return;
  overflow().add(other.overflow_->mantissa, other.overflow_->exponent);
  for (size_t kind = 0; kind < overflow_->non_finite.size(); ++kind)
    overflow_->non_finite[kind] += other.overflow_->non_finite[kind];
}

ExactSum ExactSum::times(int64_t count) const {
  ExactSum product;
  Overflow& all = product.overflow() = total();
  all.mantissa *= count;
  for (int64_t& terms : all.non_finite) terms *= count;
  return product;
}

ExactSum ExactSum::squared() const {
  const Overflow all = total();
  ExactSum square;
  square.overflow().add(all.mantissa * all.mantissa, 2 * all.exponent);
  return square;
}

// The mantissa is made odd, so that one number has one form.
std::string ExactSum::serialize() const {
  ByteWriter out;
  if (!overflow_) {
    if (window_ == 0) return {};
    UInt128 magnitude = magnitude_of(window_);
    const auto low = static_cast<uint64_t>(magnitude);
    const int zeros = low != 0 ? std::countr_zero(low) : 64 + std::countr_zero(static_cast<uint64_t>(magnitude >> 64));
    out.count(header_of(unit_ + zeros, window_ < 0, false));
    for (magnitude >>= zeros; magnitude != 0; magnitude >>= 8) out.fixed(static_cast<uint8_t>(magnitude));
    return out.take();
  }
  const Overflow all = total();
  if (all.mantissa.is_zero() && all.is_finite()) return {};
  const BigInteger magnitude = abs(all.mantissa);
  const int zeros = magnitude.is_zero() ? 0 : static_cast<int>(lsb(magnitude));
  out.count(header_of(magnitude.is_zero() ? 0 : all.exponent + zeros, all.mantissa.sign() < 0, !all.is_finite()));
  if (!all.is_finite()) out.fixed(all.non_finite);
  std::string bytes = out.take();
  if (!magnitude.is_zero()) export_bits(magnitude >> zeros, std::back_inserter(bytes), 8, false);
  return bytes;
}

void ExactSum::merge_serialized(std::string_view bytes) {
  if (bytes.empty()) return;
  ByteReader in(bytes);
  const uint64_t header = in.count();
  if (header >> 3 > exponent_limit || bytes.size() > exponent_limit / 8) {
    throw Error(sqlstate::data_corrupted, "a stored sum is damaged");
  }
  const int exponent = static_cast<int>(header >> 3) ^ -static_cast<int>(header >> 2 & 1);
  if ((header & has_non_finite_terms) != 0) {
    for (int64_t& terms : overflow().non_finite) terms += in.fixed<int64_t>();
  }
  const int sign = (header & is_negative) != 0 ? -1 : 1;
  const std::string_view digits = in.raw(in.remaining());
  if (digits.size() < sizeof(Int128)) {
    Int128 magnitude = 0;
    std::ranges::copy(digits, reinterpret_cast<char*>(&magnitude));
    return add_scaled(sign * magnitude, exponent);
  }
  BigInteger magnitude;
  const auto* first = reinterpret_cast<const uint8_t*>(std::to_address(digits.begin()));
  import_bits(magnitude, first, first + digits.size(), 8, false);
  overflow().add(magnitude * sign, exponent);
}

double ExactSum::divided_by(double divisor) const {
  if (!overflow_) return std::ldexp(static_cast<double>(window_) / divisor, unit_);
  if (overflow_->is_finite()) return total().divided_by(divisor);
  const auto [not_numbers, positive, negative] = overflow_->non_finite;
  if (not_numbers != 0 || (positive != 0 && negative != 0)) return std::numeric_limits<double>::quiet_NaN();
  return positive != 0 ? std::numeric_limits<double>::infinity() : -std::numeric_limits<double>::infinity();
}

double ExactSum::spread(int64_t count, const ExactSum& first, const ExactSum& second, const ExactSum& products,
                        double divisor) {
  const Overflow a = first.total();
  const Overflow b = second.total();
  if (!a.is_finite() || !b.is_finite()) return std::numeric_limits<double>::quiet_NaN();
  Overflow difference = products.total();
  difference.mantissa *= count;
  difference.add(-a.mantissa * b.mantissa, a.exponent + b.exponent);
  return difference.divided_by(divisor);
}

}  // namespace coppice::expression

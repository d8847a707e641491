#include "common/types/numeric.h"

#include <boost/multiprecision/cpp_int.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <span>

#include "common/runtime/error.h"

namespace coppice::inline common {
namespace {

using BigInteger =
    boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;

// An encoded number is a byte for its sign. Unless it is zero, two bytes follow for the number of digits before the
// point, and then the digits without zeros at either end. A negative number has all of these complemented, and ends
// with a byte that is greater than any digit.
constexpr char negative_tag = 'A';
constexpr char zero_tag = 'B';
constexpr char positive_tag = 'C';
constexpr char negative_end = ':';
constexpr int exponent_bias = 1 << 13;
constexpr size_t header_bytes = 3;

constexpr Int128 greatest_small = static_cast<Int128>(~UInt128{0} >> 1);

void complement_digits(std::span<char> digits) {
  for (char& digit : digits) digit = static_cast<char>('0' + '9' - digit);
}

}  // namespace

struct Numeric::Large {
  BigInteger value;
};

Numeric::Numeric(Large integer, int scale) : scale_(scale) {
  if (abs(integer.value) <= greatest_small) {
    small_ = integer.value.convert_to<Int128>();
  } else {
    large_ = std::make_shared<const Large>(std::move(integer));
  }
}

// These two give the integer at a scale that is not below the number's own.
Numeric::Large Numeric::large(int scale) const {
  return {(large_ ? large_->value : BigInteger(small_)) * pow(BigInteger(10), static_cast<unsigned>(scale - scale_))};
}

std::optional<Int128> Numeric::small(int scale) const {
  Int128 result = 0;
  if (large_ || scale - scale_ > max_decimal_digits ||
      __builtin_mul_overflow(small_, power_of_ten(scale - scale_), &result))
    return std::nullopt;
  return result >= -greatest_small ? std::optional(result) : std::nullopt;
}

Numeric Numeric::of_digits(bool negative, std::string_view digits, int scale) {
  const auto take = [&](size_t count) {
    int64_t number = 0;
    for (const char digit : digits.substr(0, count)) number = number * 10 + (digit & 15) % 10;
    digits.remove_prefix(count);
    return negative ? -number : number;
  };
  constexpr size_t step = max_narrow_decimal_digits;
  const bool is_small = digits.size() <= max_decimal_digits;
  Int128 number = take(digits.size() % step);
  if (is_small) {
    while (!digits.empty()) number = number * power_of_ten(step) + take(step);
    return {number, scale};
  }
  BigInteger integer = number;
  while (!digits.empty()) integer = integer * BigInteger(power_of_ten(step)) + take(step);
  return Numeric(Large{integer}, scale);
}

Numeric Numeric::decode(std::string_view bytes) {
  if (bytes.size() <= header_bytes) return {};
  const int exponent = ((bytes[1] & 0x7f) << 7 | (bytes[2] & 0x7f)) - exponent_bias;
  const std::string_view digits = bytes.substr(header_bytes);
  if (bytes[0] == positive_tag) return of_digits(false, digits, static_cast<int>(digits.size()) - exponent);
  std::string plain(digits.substr(0, digits.size() - 1));
  complement_digits(plain);
  return of_digits(true, plain, static_cast<int>(plain.size()) + exponent);
}

void Numeric::append_digits(std::string& out) const {
  if (large_) {
    out += abs(large_->value).str();
    return;
  }
  const UInt128 magnitude = small_ < 0 ? -static_cast<UInt128>(small_) : small_;
  const auto append = [&](uint64_t number, ptrdiff_t width) {
    std::array<char, 20> digits;
    char* const end = std::to_chars(digits.begin(), digits.end(), number).ptr;
    out.append(std::max<ptrdiff_t>(0, width - (end - digits.data())), '0').append(digits.data(), end);
  };
  if (magnitude >> 64 == 0) return append(static_cast<uint64_t>(magnitude), 0);
  constexpr int low_digits = 19;
  const auto high = static_cast<uint64_t>(magnitude / power_of_ten(low_digits));
  append(high, 0);
  append(static_cast<uint64_t>(magnitude - high * static_cast<UInt128>(power_of_ten(low_digits))), low_digits);
}

void Numeric::encode(std::string& out) const {
  if (scale_ > max_digits) return rounded(max_digits).encode(out);
  const int direction = sign();
  out.assign(direction == 0 ? 1 : header_bytes, direction == 0  ? zero_tag
                                                : direction > 0 ? positive_tag
                                                                : negative_tag);
  if (direction == 0) return;
  append_digits(out);
  const int exponent = static_cast<int>(out.size() - header_bytes) - scale_;
  if (exponent > max_digits) {
    throw Error(sqlstate::numeric_out_of_range, "a DECIMAL may have {} digits before the point at most", max_digits);
  }
  const int biased = exponent_bias + direction * exponent;
  out[1] = static_cast<char>(biased >> 7);
  out[2] = static_cast<char>(biased & 0x7f);
  while (out.back() == '0') out.pop_back();
  if (direction > 0) return;
  complement_digits(std::span(out).subspan(header_bytes));
  out += negative_end;
}

std::string Numeric::encoded() const {
  std::string bytes;
  encode(bytes);
  return bytes;
}

std::string Numeric::to_text(int least_places) const {
  std::string text;
  append_digits(text);
  int places = sign() == 0 ? 0 : scale_;
  for (; places > least_places && text.back() == '0'; --places) text.pop_back();
  for (; places < least_places; ++places) text += '0';
  if (places >= std::ssize(text)) text.insert(0, places + 1 - text.size(), '0');
  if (places > 0) text.insert(text.size() - places, 1, '.');
  return sign() < 0 ? '-' + text : text;
}

double Numeric::to_double() const {
  std::string text;
  append_digits(text);
  double number = std::ssize(text) > scale_ ? HUGE_VAL : 0;
  text.append("e").append(std::to_string(-scale_));
  // Outside the range of a double, this leaves `number` as it is.
  std::from_chars(text.data(), text.data() + text.size(), number);
  return sign() < 0 ? -number : number;
}

std::optional<Int128> Numeric::unscaled(int scale, Rounding rounding) const {
  const Numeric result = rounded(scale, rounding);
  return result.sign() == 0 ? 0 : result.small(scale);
}

int Numeric::sign() const {
  return large_ ? large_->value.sign() : int{small_ > 0} - int{small_ < 0};
}

Numeric Numeric::operator+(const Numeric& other) const {
  const int scale = std::max(scale_, other.scale_);
  const auto a = small(scale);
  const auto b = other.small(scale);
  if (Int128 sum = 0; a && b && !__builtin_add_overflow(*a, *b, &sum)) return {sum, scale};
  return Numeric(Large{large(scale).value + other.large(scale).value}, scale);
}

Numeric Numeric::operator-(const Numeric& other) const {
  return *this + other * Numeric(-1, 0);
}

Numeric Numeric::operator*(const Numeric& other) const {
  if (Int128 product = 0; !large_ && !other.large_ && !__builtin_mul_overflow(small_, other.small_, &product)) {
    return {product, scale_ + other.scale_};
  }
  return Numeric(Large{large(scale_).value * other.large(other.scale_).value}, scale_ + other.scale_);
}

Numeric Numeric::divided(const Numeric& divisor, int places, Rounding rounding) const {
  if (divisor.sign() < 0) return (-*this).divided(-divisor, places, rounding);
  const int scale = std::max(divisor.scale_, scale_ - places);
  const auto a = small(scale + places);
  const auto b = divisor.small(scale);
  if (a && b) return {divide_rounding(*a, *b, rounding), places};
  return Numeric(Large{divide_rounding(large(scale + places).value, divisor.large(scale).value, rounding)}, places);
}

Numeric Numeric::rounded(int places, Rounding rounding) const {
  return places >= scale_ ? *this : divided({1, 0}, places, rounding);
}

// PostgreSQL counts in groups of four digits. Returns the first group's power of 10,000, and its value.
std::pair<int, int> Numeric::leading_group() const {
  if (sign() == 0) return {0, 0};
  std::string digits;
  append_digits(digits);
  const int power = static_cast<int>(digits.size()) - scale_ - 1;
  digits.resize((power & 3) + 1, '0');
  int group = 0;
  for (const char digit : digits) group = group * 10 + (digit - '0');
  return {power >> 2, group};
}

int Numeric::quotient_places(const Numeric& divisor) const {
  constexpr int significant_digits = 16;
  const auto [power, group] = leading_group();
  const auto [divisor_power, divisor_group] = divisor.leading_group();
  const int quotient_power = power - divisor_power - int{group <= divisor_group};
  return std::min(std::max({significant_digits - 4 * quotient_power, scale_, divisor.scale_, 0}), max_digits);
}

}  // namespace coppice::inline common

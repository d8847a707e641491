// The parsers of booleans and numbers that common/text/value_text.h declares.
#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>

#include "common/runtime/error.h"
#include "common/text/names.h"
#include "common/text/text_cursor.h"
#include "common/text/value_text.h"

namespace coppice::inline common {
namespace {

/// A number as written: sign, `whole`.`fraction`, and a power of ten.
struct ParsedNumber {
  bool negative = false;
  std::string_view whole;
  std::string_view fraction;
  int64_t exponent = 0;
};

std::optional<ParsedNumber> split_number(std::string_view text) {
  TextCursor cursor(text);
  ParsedNumber parts{cursor.take_sign(), cursor.take_digits()};
  if (cursor.take('.')) parts.fraction = cursor.take_digits();
  if (parts.whole.empty() && parts.fraction.empty()) return std::nullopt;
  if (cursor.take('e') || cursor.take('E')) {
    const bool negative = cursor.take_sign();
    const auto exponent = cursor.take_number(4);
    if (!exponent) return std::nullopt;
    parts.exponent = negative ? -*exponent : *exponent;
  }
  return cursor.at_end() ? std::optional(parts) : std::nullopt;
}

}  // namespace

std::optional<bool> parse_boolean(std::string_view text) {
  const std::string_view word = TextCursor(text).rest();
  for (const std::string_view spelling : {"true", "t", "yes", "y", "on", "1"}) {
    if (same_name(word, spelling)) return true;
  }
  for (const std::string_view spelling : {"false", "f", "no", "n", "off", "0"}) {
    if (same_name(word, spelling)) return false;
  }
  return std::nullopt;
}

std::optional<Int128> parse_integer(std::string_view text) {
  TextCursor cursor(text);
  const int sign = cursor.take_sign() ? -1 : 1;
  const auto leading = cursor.take_number(max_narrow_decimal_digits);
  if (!leading) return std::nullopt;
  Int128 number = *leading * sign;
  for (const char digit : cursor.take_digits()) {
    if (__builtin_mul_overflow(number, 10, &number) || __builtin_add_overflow(number, (digit - '0') * sign, &number)) {
      return std::nullopt;
    }
  }
  return cursor.at_end() ? std::optional(number) : std::nullopt;
}

std::optional<Int128> parse_decimal(std::string_view text, Type type) {
  const auto parts = split_number(text);
  if (!parts) return std::nullopt;
  const auto digit_at = [&](int64_t position) {
    const int64_t in_fraction = position - std::ssize(parts->whole);
    if (position < 0 || in_fraction >= std::ssize(parts->fraction)) return 0;
    return (in_fraction < 0 ? parts->whole[position] : parts->fraction[in_fraction]) - '0';
  };
  const int64_t kept_digits = std::ssize(parts->whole) + parts->exponent + type.scale;
  const Int128 last_that_takes_a_digit = power_of_ten(max_decimal_digits - 1) - 1;
  Int128 unscaled = 0;
  for (int64_t position = 0; position < kept_digits; ++position) {
    if (unscaled > last_that_takes_a_digit) return std::nullopt;
    unscaled = unscaled * 10 + digit_at(position);
  }
  unscaled += digit_at(kept_digits) >= 5;
  if (unscaled >= power_of_ten(type.precision)) return std::nullopt;
  return parts->negative ? -unscaled : unscaled;
}

std::optional<double> parse_double(std::string_view text) {
  TextCursor cursor(text);
  const bool negative = cursor.take_sign();
  const std::string_view body = cursor.rest();
  if (body.empty() || body[0] == '-' || body[0] == '+' || body.back() == ')') return std::nullopt;
  double number = 0;
  const auto [end, error] = fast_float::from_chars(body.data(), body.data() + body.size(), number);
  if (error != std::errc() || end != body.data() + body.size()) return std::nullopt;
  if (std::isinf(number) && !TextCursor::is_letter(body[0])) return std::nullopt;
  return negative ? -number : number;
}

std::optional<Numeric> parse_numeric(std::string_view text) {
  const auto parts = split_number(text);
  if (!parts) return std::nullopt;
  std::string digits = std::string(parts->whole).append(parts->fraction);
  digits.erase(0, digits.find_first_not_of('0'));
  const int64_t scale = std::ssize(parts->fraction) - parts->exponent;
  if (scale > Numeric::max_digits || std::ssize(digits) - scale > Numeric::max_digits) return std::nullopt;
  return Numeric::of_digits(parts->negative, digits, static_cast<int>(scale));
}

std::optional<Value> parse_exact_number(std::string_view text) {
  const auto number = parse_numeric(text);
  if (!number) return std::nullopt;
  const int scale = std::max(number->scale(), 0);
  const auto unscaled = number->unscaled(scale);
  for (int precision = std::max(scale, 1); unscaled && precision <= max_decimal_digits; ++precision) {
    if (*unscaled < power_of_ten(precision) && *unscaled > -power_of_ten(precision))
      return Value::of(Type::decimal(precision, scale), *unscaled);
  }
  return Value::of(TypeId::Numeric, number->encoded());
}

}  // namespace coppice::inline common

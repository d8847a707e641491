// The readers of booleans and numbers that common/text/value_text.h declares, and parse_value.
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
struct Numeral {
  bool negative = false;
  std::string_view whole;
  std::string_view fraction;
  int64_t exponent = 0;
};

std::optional<Numeral> read_numeral(std::string_view text) {
  TextCursor cursor(text);
  Numeral numeral{cursor.take_sign(), cursor.take_digits()};
  if (cursor.take('.')) numeral.fraction = cursor.take_digits();
  if (numeral.whole.empty() && numeral.fraction.empty()) return std::nullopt;
  if (cursor.take('e') || cursor.take('E')) {
    const bool negative = cursor.take_sign();
    const auto exponent = cursor.take_number(4);
    if (!exponent) return std::nullopt;
    numeral.exponent = negative ? -*exponent : *exponent;
  }
  return cursor.at_end() ? std::optional(numeral) : std::nullopt;
}

bool is_integer_text(std::string_view text) {
  TextCursor cursor(text);
  cursor.take_sign();
  return !cursor.take_digits().empty() && cursor.at_end();
}

/// Whether `text` starts as a date does, so that what is wrong with it is a field's range.
bool has_date_shape(std::string_view text) {
  TextCursor cursor(text);
  return cursor.take_digits().size() >= 4 && cursor.take('-') && cursor.take_number(2) && cursor.take('-') &&
         cursor.take_number(2) && std::ranges::none_of(cursor.rest(), [](char letter) {
           return TextCursor::is_letter(letter) && letter != 'T' && letter != 'Z';
         });
}

[[noreturn]] void refuse(std::string_view text, Type type) {
  size_t shown = std::min<size_t>(text.size(), 100);
  while (shown > 0 && shown < text.size() && (text[shown] & 0xc0) == 0x80) --shown;
  const std::string excerpt = std::string(text.substr(0, shown)) + (shown < text.size() ? "..." : "");
  const bool is_time = type.id == TypeId::Date || type.id == TypeId::Timestamp;
  const bool well_formed_number = type.is_integer() ? is_integer_text(text) : type.is_numeric() && read_numeral(text);
  if (well_formed_number || (is_time && has_date_shape(text))) {
    throw Error(is_time ? sqlstate::datetime_out_of_range : sqlstate::numeric_out_of_range,
                "\"{}\" is out of range for {}", excerpt, type.name());
  }
  throw Error(is_time || type.id == TypeId::Interval ? sqlstate::invalid_datetime_format
                                                     : sqlstate::invalid_text_representation,
              "\"{}\" is not a valid {}{}", excerpt, type.name(), is_time ? "; write dates as 2026-01-31" : "");
}

template <typename Narrow>
std::optional<Int128> parse_narrow_integer(std::string_view text) {
  const auto number = parse_integer(text);
  return number && *number == static_cast<Narrow>(*number) ? number : std::nullopt;
}

/// A time of day or a zone after the date is checked and dropped.
std::optional<int64_t> parse_date_part(std::string_view text) {
  if (const auto date = parse_date(text)) return date;
  if (!parse_timestamp(text)) return std::nullopt;
  const std::string_view trimmed = TextCursor(text).rest();
  return parse_date(trimmed.substr(0, trimmed.find_first_of(" Tt")));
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
  const auto numeral = read_numeral(text);
  if (!numeral) return std::nullopt;
  const auto digit_at = [&](int64_t position) {
    const int64_t in_fraction = position - std::ssize(numeral->whole);
    if (position < 0 || in_fraction >= std::ssize(numeral->fraction)) return 0;
    return (in_fraction < 0 ? numeral->whole[position] : numeral->fraction[in_fraction]) - '0';
  };
  const int64_t kept_digits = std::ssize(numeral->whole) + numeral->exponent + type.scale;
  const Int128 last_that_takes_a_digit = power_of_ten(max_decimal_digits - 1) - 1;
  Int128 unscaled = 0;
  for (int64_t position = 0; position < kept_digits; ++position) {
    if (unscaled > last_that_takes_a_digit) return std::nullopt;
    unscaled = unscaled * 10 + digit_at(position);
  }
  unscaled += digit_at(kept_digits) >= 5;
  if (unscaled >= power_of_ten(type.precision)) return std::nullopt;
  return numeral->negative ? -unscaled : unscaled;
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

Value parse_value(std::string_view text, Type type) {
  const auto value_of = [&](const auto& parsed) {
    if (!parsed) refuse(text, type);
    return Value::of(type, *parsed);
  };
  switch (type.id) {
    case TypeId::Boolean:
      return value_of(parse_boolean(text));
    case TypeId::SmallInt:
      return value_of(parse_narrow_integer<int16_t>(text));
    case TypeId::Integer:
      return value_of(parse_narrow_integer<int32_t>(text));
    case TypeId::BigInt:
      return value_of(parse_narrow_integer<int64_t>(text));
    case TypeId::HugeInt:
      return value_of(parse_integer(text));
    case TypeId::Decimal:
      return value_of(parse_decimal(text, type));
    case TypeId::Double:
      return value_of(parse_double(text));
    case TypeId::Date:
      return value_of(parse_date_part(text));
    case TypeId::Timestamp:
      return value_of(parse_timestamp(text));
    case TypeId::Interval:
      return value_of(parse_interval(text));
    case TypeId::Varchar:
      return Value::text(text);
    case TypeId::Null:
      break;
  }
  refuse(text, type);
}

}  // namespace coppice::inline common

// parse_value() of common/text/value_text.h, and the parsers of times that may name a zone.
#include <algorithm>

#include "common/runtime/error.h"
#include "common/text/array_text.h"
#include "common/text/binary_text.h"
#include "common/text/json.h"
#include "common/text/names.h"
#include "common/text/text_cursor.h"
#include "common/text/value_text.h"
#include "common/types/array.h"
#include "common/types/calendar.h"

namespace coppice::inline common {
namespace {

bool is_integer_text(std::string_view text) {
  TextCursor cursor(text);
  cursor.take_sign();
  return !cursor.take_digits().empty() && cursor.at_end();
}

bool is_number_text(std::string_view text) {
  const size_t exponent = text.find_first_of("eE");
  return parse_numeric(text.substr(0, exponent)) &&
         (exponent == std::string_view::npos || is_integer_text(text.substr(exponent + 1)));
}

/// Whether `text` is written as a date or a time, so that its only fault can be a field out of range.
bool has_time_shape(std::string_view text, Type type) {
  TextCursor cursor(text);
  const bool starts_well = type.id == TypeId::Time ? cursor.take_number(2) && cursor.take(':')
                                                   : cursor.take_digits().size() >= 4 && cursor.take('-') &&
                                                         cursor.take_number(2) && cursor.take('-');
  return starts_well && cursor.take_number(2) && std::ranges::none_of(cursor.rest(), [](char letter) {
           return TextCursor::is_letter(letter) && letter != 'T' && letter != 'Z';
         });
}

/// The start of a long text, for a message.
std::string excerpt_of(std::string_view text) {
  size_t shown = std::min<size_t>(text.size(), 100);
  while (shown > 0 && shown < text.size() && (text[shown] & 0xc0) == 0x80) --shown;
  return std::string(text.substr(0, shown)) + (shown < text.size() ? "..." : "");
}

[[noreturn]] void throw_bad_text(std::string_view text, Type type) {
  const bool is_date = type.id == TypeId::Date || type.is_timestamp();
  const bool is_time = is_date || type.id == TypeId::Time;
  const bool well_formed_number = type.is_integer() ? is_integer_text(text) : type.is_numeric() && is_number_text(text);
  if (well_formed_number || (is_time && has_time_shape(text, type))) {
    throw Error(is_time ? sqlstate::datetime_out_of_range : sqlstate::numeric_out_of_range,
                "\"{}\" is out of range for {}", excerpt_of(text), type.name());
  }
  throw Error(is_time || type.id == TypeId::Interval ? sqlstate::invalid_datetime_format
                                                     : sqlstate::invalid_text_representation,
              "\"{}\" is not a valid {}{}", excerpt_of(text), type.name(),
              is_date ? "; write dates as 2026-01-31" : "");
}

template <typename Narrow>
std::optional<Int128> parse_narrow_integer(std::string_view text) {
  const auto number = parse_integer(text);
  return number && *number == static_cast<Narrow>(*number) ? number : std::nullopt;
}

/// A time of day or a zone after the date is checked, and then ignored.
std::optional<int64_t> parse_date_part(std::string_view text) {
  if (const auto date = parse_date(text)) return date;
  if (!parse_timestamp_in(text, {})) return std::nullopt;
  const std::string_view trimmed = TextCursor(text).rest();
  return parse_date(trimmed.substr(0, trimmed.find_first_of(" Tt")));
}

Value parse_json_value(std::string_view text, Type type) {
  if (const auto offset = find_json_error(text)) {
    throw Error(sqlstate::invalid_text_representation, "\"{}\" is not valid JSON: it {}", excerpt_of(text),
                *offset == text.size() ? "ends too early" : fmt::format("goes wrong at byte {}", *offset + 1));
  }
  if (type.id == TypeId::Json) return Value::of(type, text);
  std::string normalized;
  append_normalized_json(normalized, text);
  return Value::of(type, normalized);
}

Value parse_array_value(std::string_view text, Type type) {
  std::string array;
  for (const std::optional<std::string>& element : split_array_text(text))
    append_element(array, element ? parse_value(*element, type.element()) : Value());
  return Value::of(type, array);
}

}  // namespace

std::string_view without_zone(std::string_view text) {
  text = TextCursor(text).rest();
  const size_t after_date = text.find_first_of(" Tt");
  if (after_date == std::string_view::npos) return text;
  return TextCursor(text.substr(0, text.find_first_not_of(" 0123456789:.", after_date + 1))).rest();
}

std::optional<int64_t> parse_timestamp_in(std::string_view text, TimeZone zone) {
  text = TextCursor(text).rest();
  const std::string_view local_text = without_zone(text);
  const std::string_view suffix = TextCursor(text.substr(local_text.size())).rest();
  if (suffix.starts_with('+') || suffix.starts_with('-')) return parse_timestamp(text);
  const auto local = parse_timestamp(local_text);
  const auto written_zone = suffix.empty() ? zone : TimeZone::find(suffix);
  if (!local || !written_zone) return std::nullopt;
  const int64_t instant = written_zone->to_instant(*local);
  return instant >= first_timestamp && instant <= last_timestamp ? std::optional(instant) : std::nullopt;
}

std::optional<int64_t> parse_time(std::string_view text) {
  if (text.find(':') == std::string_view::npos) return std::nullopt;
  if (parse_timestamp_in(text, {}))
    return floor_remainder(parse_timestamp(without_zone(text)).value_or(0), microseconds_per_day);
  const std::string on_first_day = "1970-01-01 " + std::string(TextCursor(text).rest());
  const std::string_view clock = without_zone(on_first_day);
  const auto time = parse_timestamp(clock);
  const std::string suffix = lower_case(TextCursor(std::string_view(on_first_day).substr(clock.size())).rest());
  if (suffix != "am" && suffix != "pm") return parse_timestamp_in(on_first_day, {}) ? time : std::nullopt;
  constexpr int64_t half_day = microseconds_per_day / 2;
  if (!time || *time >= half_day + half_day / 12) return std::nullopt;
  return *time % half_day + (suffix == "pm" ? half_day : 0);
}

Value parse_value(std::string_view text, Type type) {
  const auto value_of = [&](const auto& parsed) {
    if (!parsed) throw_bad_text(text, type);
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
    case TypeId::Numeric:
      if (const auto number = parse_numeric(text)) return Value::of(type, number->encoded());
      break;
    case TypeId::Double:
      return value_of(parse_double(text));
    case TypeId::Date:
      return value_of(parse_date_part(text));
    case TypeId::Timestamp:
      return value_of(parse_timestamp(text));
    case TypeId::TimestampTz:
      return value_of(parse_timestamp_in(text, TimeZone(type.zone)));
    case TypeId::Time:
      return value_of(parse_time(text));
    case TypeId::Interval:
      return value_of(parse_interval(text));
    case TypeId::Varchar:
      return Value::text(text);
    case TypeId::Uuid:
      return value_of(parse_uuid(text));
    case TypeId::Bytea:
      return value_of(parse_bytea(text));
    case TypeId::Json:
    case TypeId::Jsonb:
      return parse_json_value(text, type);
    case TypeId::Array:
      return parse_array_value(text, type);
    case TypeId::Null:
      break;
  }
  throw_bad_text(text, type);
}

}  // namespace coppice::inline common

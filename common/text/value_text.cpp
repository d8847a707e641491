#include "common/text/value_text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>

#include "common/text/array_text.h"
#include "common/text/binary_text.h"
#include "common/text/names.h"
#include "common/types/array.h"
#include "common/types/calendar.h"
#include "common/types/interval.h"

namespace coppice::inline common {
namespace {

constexpr int longest_integer_text = 40;

char* write(std::string_view text, char* out) {
  return std::ranges::copy(text, out).out;
}

UInt128 magnitude(Int128 number) {
  return number < 0 ? -static_cast<UInt128>(number) : static_cast<UInt128>(number);
}

/// At least `width` digits.
char* write_digits(UInt128 number, int width, char* out) {
  std::array<char, longest_integer_text> digits;
  char* const begin = digits.data();
  char* const end = number >> 64 == 0 ? std::to_chars(begin, begin + digits.size(), static_cast<uint64_t>(number)).ptr
                                      : std::to_chars(begin, begin + digits.size(), number).ptr;
  return std::copy(begin, end, std::fill_n(out, width - (end - begin), '0'));
}

char* write_two_digits(int64_t number, char* out) {
  out[0] = static_cast<char>('0' + number / 10);
  out[1] = static_cast<char>('0' + number % 10);
  return out + 2;
}

char* write_decimal(Int128 unscaled, int scale, char* out) {
  if (scale == 0 && unscaled == static_cast<int64_t>(unscaled)) {
    return std::to_chars(out, out + longest_integer_text, static_cast<int64_t>(unscaled)).ptr;
  }
  if (unscaled < 0) *out++ = '-';
  char* const end = write_digits(magnitude(unscaled), scale + 1, out);
  if (scale == 0) return end;
  std::copy_backward(end - scale, end, end + 1);
  *(end - scale) = '.';
  return end + 1;
}

char* write_double(double number, char* out) {
  if (std::isnan(number)) return write("NaN", out);
  if (std::isinf(number)) return write(number < 0 ? "-Infinity" : "Infinity", out);
  const bool plain = number == 0 || (std::abs(number) >= 1e-4 && std::abs(number) < 1e15);
  const auto format = plain ? std::chars_format::fixed : std::chars_format::scientific;
  return std::to_chars(out, out + longest_value_text, number, format).ptr;
}

char* write_date(int64_t days, char* out) {
  const CivilDate date = civil_from_days(days);
  if (date.year < 0) *out++ = '-';
  out = write_digits(magnitude(date.year), 4, out);
  out = write_two_digits(date.month, write("-", out));
  return write_two_digits(date.day, write("-", out));
}

char* write_clock(uint64_t microseconds, char* out) {
  const uint64_t seconds = microseconds / 1'000'000;
  out = write_digits(seconds / 3600, 2, out);
  out = write_two_digits(static_cast<int64_t>(seconds / 60 % 60), write(":", out));
  out = write_two_digits(static_cast<int64_t>(seconds % 60), write(":", out));
  if (microseconds % 1'000'000 == 0) return out;
  out = write_digits(microseconds % 1'000'000, 6, write(".", out));
  while (out[-1] == '0') --out;
  return out;
}

char* write_interval(Interval interval, char* const begin) {
  char* out = begin;
  bool after_negative = false;
  const auto start_part = [&](bool negative) {
    if (out != begin) *out++ = ' ';
    if (negative || after_negative) *out++ = negative ? '-' : '+';
    after_negative = negative;
  };
  const auto write_part = [&](int32_t count, std::string_view unit) {
    if (count == 0) return;
    start_part(count < 0);
    out = write(count == 1 ? "" : "s", write(unit, write_digits(magnitude(count), 1, out)));
  };
  write_part(interval.months / 12, " year");
  write_part(interval.months % 12, " mon");
  write_part(interval.days, " day");
  if (interval.microseconds == 0 && out != begin) return out;
  start_part(interval.microseconds < 0);
  return write_clock(static_cast<uint64_t>(magnitude(interval.microseconds)), out);
}

char* write_timestamp(int64_t timestamp, char* out) {
  out = write(" ", write_date(day_of_timestamp(timestamp), out));
  return write_clock(static_cast<uint64_t>(floor_remainder(timestamp, microseconds_per_day)), out);
}

/// Local time and its offset, such as `+02` or `-03:30`.
char* write_instant(int64_t instant, TimeZone zone, char* out) {
  const int64_t offset = zone.offset_at(instant);
  out = write_clock(std::abs(offset), write(offset < 0 ? "-" : "+", write_timestamp(instant + offset, out)));
  for (int fields = 0; fields < 2 && out[-1] == '0' && out[-2] == '0'; ++fields) out -= 3;
  return out;
}

/// Any value in one of the two integer forms.
char* write_whole(Int128 raw, Type type, char* out) {
  const auto narrow = static_cast<int64_t>(raw);
  switch (type.id) {
    case TypeId::Boolean:
      return write(raw != 0 ? "true" : "false", out);
    case TypeId::Date:
      return write_date(narrow, out);
    case TypeId::Timestamp:
      return write_timestamp(narrow, out);
    case TypeId::TimestampTz:
      return write_instant(narrow, TimeZone(type.zone), out);
    case TypeId::Time:
      return write_clock(narrow, out);
    case TypeId::Uuid:
      return write(uuid_text(raw), out);
    case TypeId::Interval:
      return write_interval(unpack_interval(raw), out);
    default:
      return write_decimal(raw, type.scale, out);
  }
}

std::string array_text(std::string_view array, Type element_type) {
  const Vector elements = elements_of(array, element_type);
  ElementTexts texts(elements.size());
  std::string buffer;
  for (size_t i = 0; i < elements.size(); ++i) {
    if (elements.is_null(i)) continue;
    // PostgreSQL's clients know a boolean element only as `t` or `f`.
    texts[i] = value_text(elements, i, buffer).substr(0, element_type.id == TypeId::Boolean ? 1 : std::string::npos);
  }
  return join_array_text(texts);
}

/// For any value in the Text form.
std::string_view text_of_bytes(std::string_view bytes, Type type, std::string& buffer) {
  if (type.id == TypeId::Numeric) return buffer = Numeric::decode(bytes).to_text(type.scale);
  if (type.id == TypeId::Array) return buffer = array_text(bytes, type.element());
  if (type.id != TypeId::Bytea) return bytes;
  append_hex(buffer = "\\x", bytes);
  return buffer;
}

std::string quoted(std::string_view text, char quote) {
  std::string result(1, quote);
  for (const char letter : text) result.append(letter == quote ? 2 : 1, letter);
  return result + quote;
}

bool is_reserved_word(std::string_view name) {
  static constexpr std::string_view words =
      " all and any array as asc asymmetric between both by case cast check collate column constraint create cross"
      " current_date current_time current_timestamp current_user default desc distinct do else end except exists false"
      " fetch for foreign from full grant group having ilike in inner intersect interval into is isnull join lateral"
      " leading left like limit localtime localtimestamp natural not notnull null offset on only or order outer primary"
      " qualify references returning right select similar some symmetric table tablesample then to trailing true union"
      " unique user using values when where window with ";
  return words.find(" " + lower_case(name) + " ") != std::string_view::npos;
}

/// The length of the well-formed sequence of two bytes or more that starts `bytes`, or 0.
size_t utf8_sequence_length(std::string_view bytes) {
  const auto lead = static_cast<uint8_t>(bytes[0]);
  const auto length = static_cast<size_t>(std::countl_one(lead));
  if (length < 2 || length > 4 || length > bytes.size()) return 0;
  uint32_t code = lead & (0x7fU >> length);
  for (size_t i = 1; i < length; ++i) {
    if ((bytes[i] & 0xc0) != 0x80) return 0;
    code = code << 6 | (bytes[i] & 0x3f);
  }
  constexpr std::array<uint32_t, 5> least_code = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xd800 && code <= 0xdfff;
  return code >= least_code[length] && code <= 0x10ffff && !surrogate ? length : 0;
}

}  // namespace

char* write_value_text(const Vector& values, size_t row, char* out) {
  const Type type = values.type();
  if (type.physical() == Physical::Double) return write_double(values.data<double>()[row], out);
  const bool wide = type.physical() == Physical::Int128;
  return write_whole(wide ? values.data<Int128>()[row] : values.data<int64_t>()[row], type, out);
}

std::string_view value_text(const Vector& values, size_t row, std::string& buffer) {
  if (values.type().physical() == Physical::Text)
    return text_of_bytes(values.data<std::string_view>()[row], values.type(), buffer);
  buffer.resize(longest_value_text);
  return {buffer.data(), write_value_text(values, row, buffer.data())};
}

std::string to_text(const Value& value) {
  if (value.is_null()) return "NULL";
  if (std::string buffer; value.type().physical() == Physical::Text)
    return std::string(text_of_bytes(value.as<std::string_view>(), value.type(), buffer));
  std::array<char, longest_value_text> text;
  return {text.data(), value.type().id == TypeId::Double ? write_double(value.as<double>(), text.data())
                                                         : write_whole(value.as<Int128>(), value.type(), text.data())};
}

std::string to_sql(const Value& value) {
  std::string text = to_text(value);
  if (value.is_null()) return text;
  switch (value.type().id) {
    case TypeId::Varchar:
      return quoted(text, '\'');
    case TypeId::Array:
      return "CAST(" + quoted(text, '\'') + " AS " + value.type().name() + ")";
    case TypeId::Date:
    case TypeId::Timestamp:
    case TypeId::TimestampTz:
    case TypeId::Time:
    case TypeId::Uuid:
    case TypeId::Bytea:
    case TypeId::Json:
    case TypeId::Jsonb:
    case TypeId::Interval:
      return value.type().name() + " " + quoted(text, '\'');
    case TypeId::Double:
      if (!std::isfinite(value.as<double>()) || text == "-0") return "CAST('" + text + "' AS DOUBLE)";
      return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
    default:
      return text;
  }
}

std::string quote_name(std::string_view name) {
  const auto is_digit = [](char letter) { return letter >= '0' && letter <= '9'; };
  const auto is_plain = [&](char letter) {
    return is_digit(letter) || letter == '_' || ((letter | 0x20) >= 'a' && (letter | 0x20) <= 'z');
  };
  const bool plain = !name.empty() && !is_digit(name[0]) && std::ranges::all_of(name, is_plain);
  return plain && !is_reserved_word(name) ? std::string(name) : quoted(name, '"');
}

bool is_valid_utf8(std::string_view bytes) {
  while (!bytes.empty()) {
    if (std::array<uint64_t, 2> words; bytes.size() >= sizeof words) {
      std::memcpy(words.data(), bytes.data(), sizeof words);
      if (((words[0] | words[1]) & 0x8080'8080'8080'8080) == 0) {
        bytes.remove_prefix(sizeof words);
        continue;
      }
    }
    const size_t length = static_cast<uint8_t>(bytes[0]) < 0x80 ? 1 : utf8_sequence_length(bytes);
    if (length == 0) return false;
    bytes.remove_prefix(length);
  }
  return true;
}

}  // namespace coppice::inline common

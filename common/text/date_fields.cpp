#include "common/text/date_fields.h"

#include "common/text/names.h"

namespace coppice::inline common {

int64_t scaled_fraction(std::string_view digits, size_t places) {
  int64_t fraction = 0;
  for (size_t i = 0; i < places; ++i) fraction = fraction * 10 + (i < digits.size() ? digits[i] - '0' : 0);
  return fraction + (digits.size() > places && digits[places] >= '5');
}

bool take_minutes(TextCursor& cursor, TimeSyntax syntax, ClockFields& clock) {
  if (!cursor.at_digit()) return false;
  clock.minutes = cursor.take_number(2).value_or(0);
  if (!cursor.take(':')) return true;
  if (!cursor.at_digit()) return false;
  clock.seconds = cursor.take_number(2).value_or(0);
  if (!cursor.take('.') && !(syntax == TimeSyntax::File && cursor.take(','))) return true;
  const std::string_view digits = cursor.take_digits();
  clock.microseconds = scaled_fraction(digits, 6);
  return syntax == TimeSyntax::Sql || !digits.empty();
}

bool take_clock(TextCursor& cursor, TimeSyntax syntax, ClockFields& clock) {
  if (!cursor.at_digit()) return false;
  clock.hours = cursor.take_number(2).value_or(0);
  return cursor.take(':') && take_minutes(cursor, syntax, clock);
}

std::optional<int64_t> take_zone(TextCursor& cursor, TimeSyntax syntax) {
  constexpr int64_t most_hours = 15;
  const std::string_view name = cursor.take_letters();
  if (!name.empty()) {
    if (!same_name(name, "z") && !same_name(name, "utc") && !same_name(name, "gmt")) return std::nullopt;
    if (syntax == TimeSyntax::Sql) return 0;
  }
  const bool is_behind = cursor.take('-');
  if (!is_behind && !cursor.take('+')) return name.empty() ? std::nullopt : std::optional<int64_t>(0);

  const auto hours = cursor.take_number(2);
  if (!hours || *hours > most_hours) return std::nullopt;
  ClockFields offset{.hours = *hours};
  if (cursor.take(':') || cursor.at_digit()) {
    if (!cursor.at_digit()) return std::nullopt;
    if (syntax == TimeSyntax::File) {
      offset.minutes = cursor.take_number(2).value_or(0);
    } else if (!take_minutes(cursor, syntax, offset)) {
      return std::nullopt;
    }
  }
  const auto microseconds = offset.since_midnight();
  return microseconds && is_behind ? -*microseconds : microseconds;
}

bool take_ignoring_case(TextCursor& cursor, std::string_view prefix) {
  if (!same_name(cursor.rest().substr(0, prefix.size()), prefix)) return false;
  cursor.skip(prefix.size());
  return true;
}

int64_t take_abbreviated_name(TextCursor& cursor, std::span<const std::string_view> names) {
  TextCursor ahead = cursor;
  const std::string_view word = ahead.take_letters();
  for (size_t i = 0; word.size() >= 3 && i < names.size(); ++i) {
    if (!same_name(word, names[i].substr(0, word.size()))) continue;
    cursor = ahead;
    return static_cast<int64_t>(i) + 1;
  }
  return 0;
}

}  // namespace coppice::inline common

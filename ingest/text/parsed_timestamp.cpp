#include "ingest/text/parsed_timestamp.h"

#include <algorithm>
#include <span>

#include "common/text/names.h"
#include "common/text/text_cursor.h"
#include "common/types/calendar.h"

namespace coppice::ingest {
namespace {

constexpr int64_t second = 1'000'000;
constexpr auto month_names =
    std::to_array<std::string_view>({"january", "february", "march", "april", "may", "june", "july", "august",
                                     "september", "october", "november", "december"});
constexpr auto weekday_names =
    std::to_array<std::string_view>({"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"});

/// Takes one of `names`, whole or cut to three letters or more, and returns its number from 1, or 0.
int64_t take_name(TextCursor& cursor, std::span<const std::string_view> names) {
  TextCursor ahead = cursor;
  const std::string_view word = ahead.take_letters();
  for (size_t i = 0; word.size() >= 3 && i < names.size(); ++i) {
    if (!same_name(word, names[i].substr(0, word.size()))) continue;
    cursor = ahead;
    return static_cast<int64_t>(i) + 1;
  }
  return 0;
}

/// One of the three parts of a date. A month's name has no digits.
struct Part {
  int64_t number = 0;
  size_t digits = 0;
};

std::optional<Part> take_part(TextCursor& cursor) {
  const size_t before = cursor.rest().size();
  if (const auto number = cursor.take_number(5)) {
    const Part part{*number, before - cursor.rest().size()};
    if (cursor.at_end() || !TextCursor::is_letter(cursor.rest()[0])) return part;
    const std::string_view ending = cursor.rest().substr(0, 2);
    if (ending == "st" || ending == "nd" || ending == "rd" || ending == "th") cursor.skip(2);
    return part;
  }
  const int64_t month = take_name(cursor, month_names);
  return month == 0 ? std::nullopt : std::optional(Part{month, 0});
}

/// Returns the first character of what stands between two parts, or 0.
char take_separator(TextCursor& cursor) {
  if (cursor.at_end()) return 0;
  const char first = cursor.rest()[0];
  if (cursor.take('-') || cursor.take('/')) return first;
  if (!cursor.take('.') && !cursor.take(',') && !cursor.take(' ')) return 0;
  cursor.skip_spaces();
  return first;
}

/// Two digits mean 1969 to 2068, as in POSIX.
int64_t full_year(Part year) {
  return year.digits > 2 ? year.number : year.number + (year.number < 69 ? 2000 : 1900);
}

std::optional<int64_t> day_of(int64_t year, int64_t month, int64_t day) {
  if (!is_valid_date(year, month, day)) return std::nullopt;
  return days_from_civil({static_cast<int32_t>(year), static_cast<int32_t>(month), static_cast<int32_t>(day)});
}

std::optional<int64_t> day_of(Part year, Part month, Part day) {
  if ((year.digits != 2 && year.digits != 4) || month.digits > 2 || day.digits == 0 || day.digits > 2)
    return std::nullopt;
  return day_of(full_year(year), month.number, day.number);
}

bool take_date(TextCursor& cursor, ParsedTimestamp& moment) {
  if (!cursor.at_digit() && take_name(cursor, weekday_names) != 0) take_separator(cursor);
  const auto first = take_part(cursor);
  if (!first) return false;
  const char separator = take_separator(cursor);
  const auto middle = take_part(cursor);
  const char second_separator = take_separator(cursor);
  const auto last = take_part(cursor);
  if (!middle || !last) return false;

  const bool has_name = first->digits == 0 || middle->digits == 0;
  if (!has_name && (separator != second_separator || separator == ' ' || separator == ',' || separator == 0))
    return false;
  moment.separator = has_name ? '\0' : separator;
  moment.starts_with_year = first->digits == 4;
  moment.has_short_year = !moment.starts_with_year && last->digits == 2;
  if (moment.starts_with_year) {
    moment.days.fill(day_of(*first, *middle, *last));
  } else if (has_name) {
    moment.days.fill(first->digits == 0 ? day_of(*last, *first, *middle) : day_of(*last, *middle, *first));
  } else {
    // 1.2.10 is a version.
    if (separator == '.' && moment.has_short_year && (first->digits < 2 || middle->digits < 2)) return false;
    moment.days = {day_of(*last, *middle, *first), day_of(*last, *first, *middle), day_of(*first, *middle, *last)};
  }
  return moment.days[0] || moment.days[1] || moment.days[2];
}

struct Clock {
  int64_t hours = 0;
  int64_t minutes = 0;
  int64_t seconds = 0;
  int64_t microseconds = 0;
  int64_t zone_minutes = 0;
  std::optional<bool> afternoon;

  /// In UTC.
  std::optional<int64_t> since_midnight() const {
    if (hours > (afternoon ? 12 : 24) || minutes > 59 || seconds > 60) return std::nullopt;
    if (hours == 24 && minutes + seconds + microseconds > 0) return std::nullopt;
    const int64_t hour = afternoon ? hours % 12 + (*afternoon ? 12 : 0) : hours;
    return ((hour * 60 + minutes - zone_minutes) * 60 + seconds) * second + microseconds;
  }
};

bool take_into(TextCursor& cursor, int most_digits, int64_t& number) {
  const auto taken = cursor.take_number(most_digits);
  number = taken.value_or(0);
  return taken.has_value();
}

bool take_fraction(TextCursor& cursor, Clock& clock) {
  const std::string_view digits = cursor.take_digits();
  for (size_t i = 0; i < 6; ++i)
    clock.microseconds = clock.microseconds * 10 + (i < digits.size() ? digits[i] - '0' : 0);
  clock.microseconds += digits.size() > 6 && digits[6] >= '5';
  return !digits.empty();
}

bool take_half_of_day(TextCursor& cursor, Clock& clock) {
  for (const std::string_view word : {"am", "pm", "a.m.", "p.m."}) {
    if (cursor.at_end() || !same_name(cursor.rest().substr(0, word.size()), word)) continue;
    cursor.skip(word.size());
    clock.afternoon = word[0] == 'p';
    return true;
  }
  return false;
}

/// Names other than UTC's are not read: CST alone is three zones.
bool take_zone(TextCursor& cursor, Clock& clock) {
  const std::string_view name = cursor.take_letters();
  if (!name.empty() && !same_name(name, "z") && !same_name(name, "utc") && !same_name(name, "gmt")) return false;
  const bool behind = cursor.take('-');
  if (!behind && !cursor.take('+')) return !name.empty();
  int64_t hours = 0;
  int64_t minutes = 0;
  if (!take_into(cursor, 2, hours) || ((cursor.take(':') || cursor.at_digit()) && !take_into(cursor, 2, minutes)))
    return false;
  clock.zone_minutes = (behind ? -1 : 1) * (hours * 60 + minutes);
  return hours <= 15 && minutes <= 59;
}

bool take_time(TextCursor& cursor, ParsedTimestamp& moment) {
  if (!cursor.take('T') && !cursor.take('t') && take_separator(cursor) == 0) return false;
  Clock clock;
  if (!take_into(cursor, 2, clock.hours) || !cursor.take(':') || !take_into(cursor, 2, clock.minutes)) return false;
  if (cursor.take(':')) {
    if (!take_into(cursor, 2, clock.seconds)) return false;
    if ((cursor.take('.') || cursor.take(',')) && !take_fraction(cursor, clock)) return false;
  }
  constexpr std::string_view narrow_space = "\u202f";
  if (cursor.rest().starts_with(narrow_space)) cursor.skip(narrow_space.size());
  cursor.skip_spaces();
  if (!cursor.at_end() && take_half_of_day(cursor, clock)) cursor.skip_spaces();
  moment.has_time = true;
  moment.has_zone = !cursor.at_end();
  if (moment.has_zone && !take_zone(cursor, clock)) return false;
  const auto time = clock.since_midnight();
  moment.microseconds = time.value_or(0);
  return time && cursor.at_end();
}

std::optional<ParsedTimestamp> read_by_pattern(std::string_view text, std::string_view pattern) {
  TextCursor cursor(text);
  ParsedTimestamp moment;
  Clock clock;
  Part year;
  int64_t month = 1;
  int64_t day = 1;
  const auto take_field = [&](char field) {
    switch (field) {
      case 'Y':
      case 'y': {
        const size_t before = cursor.rest().size();
        year.digits = field == 'Y' ? 4 : 2;
        return take_into(cursor, static_cast<int>(year.digits), year.number) &&
               before - cursor.rest().size() == year.digits;
      }
      case 'm':
        return take_into(cursor, 2, month);
      case 'b':
      case 'B':
        return (month = take_name(cursor, month_names)) != 0;
      case 'a':
      case 'A':
        return take_name(cursor, weekday_names) != 0;
      case 'd':
      case 'e':
        return take_into(cursor, 2, day);
      case 'H':
      case 'I':
        return moment.has_time = take_into(cursor, 2, clock.hours);
      case 'M':
        return take_into(cursor, 2, clock.minutes);
      case 'S':
        return take_into(cursor, 2, clock.seconds);
      case 'f':
        return take_fraction(cursor, clock);
      case 'p':
        return take_half_of_day(cursor, clock);
      case 'z':
        return moment.has_zone = take_zone(cursor, clock);
      default:
        return cursor.take(field);
    }
  };
  for (size_t i = 0; i < pattern.size(); ++i) {
    if (pattern[i] == '%' ? !take_field(pattern[++i]) : !cursor.take(pattern[i])) return std::nullopt;
    if (pattern[i] == ' ') cursor.skip_spaces();
  }
  const auto time = clock.since_midnight();
  moment.days.fill(day_of(full_year(year), month, day));
  if (!time || !moment.days[0] || (!cursor.at_end() && (moment.has_time || !take_time(cursor, moment))))
    return std::nullopt;
  moment.microseconds += *time;
  return moment;
}

}  // namespace

std::optional<DateOrder> date_order_named(std::string_view name) {
  const auto* found = std::ranges::find(date_order_names, name);
  if (found == date_order_names.end()) return std::nullopt;
  return static_cast<DateOrder>(found - date_order_names.begin());
}

std::optional<int64_t> ParsedTimestamp::timestamp(DateOrder order) const {
  const std::optional<int64_t>& day = days[static_cast<size_t>(order)];
  if (!day) return std::nullopt;
  const int64_t time = *day * microseconds_per_day + microseconds;
  return time >= first_timestamp && time <= last_timestamp ? std::optional(time) : std::nullopt;
}

std::optional<ParsedTimestamp> read_moment(std::string_view text, std::string_view pattern) {
  if (!pattern.empty()) {
    if (const auto moment = read_by_pattern(text, pattern)) return moment;
  }
  TextCursor cursor(text);
  ParsedTimestamp moment;
  if (!take_date(cursor, moment) || (!cursor.at_end() && !take_time(cursor, moment))) return std::nullopt;
  if (!pattern.empty() && (!moment.starts_with_year || moment.separator != '-')) return std::nullopt;
  return moment;
}

bool is_date_pattern(std::string_view pattern) {
  constexpr std::string_view fields = "YymdebBaAHIMSfpz%";
  bool has_year = false;
  std::string seen;
  for (size_t i = 0; i < pattern.size(); ++i) {
    if (pattern[i] != '%') continue;
    ++i;
    if (i == pattern.size() || fields.find(pattern[i]) == std::string_view::npos) return false;
    if (pattern[i] != '%' && seen.find(pattern[i]) != std::string::npos) return false;
    seen += pattern[i];
    has_year = has_year || pattern[i] == 'Y' || pattern[i] == 'y';
  }
  return has_year;
}

}  // namespace coppice::ingest

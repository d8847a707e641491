#include "ingest/text/parsed_timestamp.h"

#include <algorithm>

#include "common/text/date_fields.h"
#include "common/text/text_cursor.h"

namespace coppice::ingest {
namespace {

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
  const int64_t month = take_abbreviated_name(cursor, month_names);
  return month == 0 ? std::nullopt : std::optional(Part{month, 0});
}

/// Takes the separator between two parts and returns its first character, or 0 if there is none.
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

std::optional<int64_t> day_of(Part year, Part month, Part day) {
  if ((year.digits != 2 && year.digits != 4) || month.digits > 2 || day.digits == 0 || day.digits > 2)
    return std::nullopt;
  return day_from_fields(full_year(year), month.number, day.number);
}

bool take_date(TextCursor& cursor, ParsedTimestamp& parsed) {
  if (!cursor.at_digit() && take_abbreviated_name(cursor, day_names) != 0) take_separator(cursor);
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
  parsed.separator = has_name ? '\0' : separator;
  parsed.starts_with_year = first->digits == 4;
  parsed.has_short_year = !parsed.starts_with_year && last->digits == 2;
  if (parsed.starts_with_year) {
    parsed.days.fill(day_of(*first, *middle, *last));
  } else if (has_name) {
    parsed.days.fill(first->digits == 0 ? day_of(*last, *first, *middle) : day_of(*last, *middle, *first));
  } else {
    // Text such as 1.2.10 is more likely a version number than a date.
    if (separator == '.' && parsed.has_short_year && (first->digits < 2 || middle->digits < 2)) return false;
    parsed.days = {day_of(*last, *middle, *first), day_of(*last, *first, *middle), day_of(*first, *middle, *last)};
  }
  return parsed.days[0] || parsed.days[1] || parsed.days[2];
}

bool take_into(TextCursor& cursor, int most_digits, int64_t& number) {
  const auto taken = cursor.take_number(most_digits);
  number = taken.value_or(0);
  return taken.has_value();
}

bool take_am_or_pm(TextCursor& cursor, ClockFields& clock) {
  for (const std::string_view word : {"am", "pm", "a.m.", "p.m."}) {
    if (!take_ignoring_case(cursor, word)) continue;
    clock.is_pm = word[0] == 'p';
    return true;
  }
  return false;
}

/// Takes all that follows a date: a separator, a clock, an optional AM or PM, and an optional zone.
bool take_time(TextCursor& cursor, ParsedTimestamp& parsed) {
  if (!cursor.take('T') && !cursor.take('t') && take_separator(cursor) == 0) return false;
  ClockFields clock;
  if (!take_clock(cursor, TimeSyntax::File, clock)) return false;
  constexpr std::string_view narrow_space = "\u202f";
  if (cursor.rest().starts_with(narrow_space)) cursor.skip(narrow_space.size());
  cursor.skip_spaces();
  if (!cursor.at_end() && take_am_or_pm(cursor, clock)) cursor.skip_spaces();
  parsed.has_time = true;
  parsed.has_zone = !cursor.at_end();
  const auto zone = parsed.has_zone ? take_zone(cursor, TimeSyntax::File) : 0;
  const auto time = clock.since_midnight();
  if (!time || !zone) return false;
  parsed.microseconds = *time - *zone;
  return cursor.at_end();
}

std::optional<ParsedTimestamp> read_by_pattern(std::string_view text, std::string_view pattern) {
  TextCursor cursor(text);
  ParsedTimestamp parsed;
  ClockFields clock;
  std::optional<int64_t> zone = 0;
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
        return (month = take_abbreviated_name(cursor, month_names)) != 0;
      case 'a':
      case 'A':
        return take_abbreviated_name(cursor, day_names) != 0;
      case 'd':
      case 'e':
        return take_into(cursor, 2, day);
      case 'H':
      case 'I':
        return parsed.has_time = take_into(cursor, 2, clock.hours);
      case 'M':
        return take_into(cursor, 2, clock.minutes);
      case 'S':
        return take_into(cursor, 2, clock.seconds);
      case 'f':
        if (!cursor.at_digit()) return false;
        clock.microseconds = scaled_fraction(cursor.take_digits(), 6);
        return true;
      case 'p':
        return take_am_or_pm(cursor, clock);
      case 'z':
        zone = take_zone(cursor, TimeSyntax::File);
        return parsed.has_zone = zone.has_value();
      default:
        return cursor.take(field);
    }
  };
  for (size_t i = 0; i < pattern.size(); ++i) {
    if (pattern[i] == '%' ? !take_field(pattern[++i]) : !cursor.take(pattern[i])) return std::nullopt;
    if (pattern[i] == ' ') cursor.skip_spaces();
  }
  const auto time = clock.since_midnight();
  parsed.days.fill(day_from_fields(full_year(year), month, day));
  if (!time || !parsed.days[0] || (!cursor.at_end() && (parsed.has_time || !take_time(cursor, parsed))))
    return std::nullopt;
  parsed.microseconds += *time - zone.value_or(0);
  return parsed;
}

}  // namespace

std::optional<DateOrder> date_order_named(std::string_view name) {
  const auto* found = std::ranges::find(date_order_names, name);
  if (found == date_order_names.end()) return std::nullopt;
  return static_cast<DateOrder>(found - date_order_names.begin());
}

std::optional<int64_t> ParsedTimestamp::timestamp(DateOrder order) const {
  const std::optional<int64_t>& day = days[static_cast<size_t>(order)];
  return day ? timestamp_from_day(*day, microseconds) : std::nullopt;
}

std::optional<ParsedTimestamp> read_timestamp(std::string_view text, std::string_view pattern) {
  if (!pattern.empty()) {
    if (const auto parsed = read_by_pattern(text, pattern)) return parsed;
  }
  TextCursor cursor(text);
  ParsedTimestamp parsed;
  if (!take_date(cursor, parsed) || (!cursor.at_end() && !take_time(cursor, parsed))) return std::nullopt;
  if (!pattern.empty() && (!parsed.starts_with_year || parsed.separator != '-')) return std::nullopt;
  return parsed;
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

// parse_by_pattern of expression/functions/time/date_pattern.h.
#include <optional>
#include <span>

#include "common/text/date_fields.h"
#include "common/text/text_cursor.h"
#include "expression/functions/time/date_pattern.h"
#include "expression/functions/time/times.h"

namespace coppice::expression {
namespace {

bool is_number(DateField field) {
  return field != DateField::Literal && field < DateField::MonthName;
}

bool is_separator(char letter) {
  return letter > 0 && !TextCursor::is_digit(letter) && !TextCursor::is_letter(letter);
}

class DateParser {
 public:
  explicit DateParser(std::string_view text) : text_(text), cursor_(text) {}

  /// If the text ends before the pattern does, the remaining fields take their lowest values.
  int64_t parse(const DatePattern& pattern) {
    for (size_t i = 0; i < pattern.size() && !cursor_.at_end(); ++i) {
      const DateItem& item = pattern[i];
      if (item.field == DateField::Literal) {
        skip_literal(item.text);
        continue;
      }
      if (item.field > DateField::HalfDay) {
        throw Error(sqlstate::feature_not_supported, "a pattern cannot read a time zone; cast the text to TIMESTAMPTZ");
      }
      cursor_.skip_spaces();
      const bool abuts_number = i + 1 < pattern.size() && is_number(pattern[i + 1].field) && item.padded;
      at(item.field) = is_number(item.field) ? take_number(item, abuts_number) : take_name(item);
    }
    return checked_timestamp(Int128{day()} * microseconds_per_day + time_of_day());
  }

 private:
  std::optional<int64_t>& at(DateField field) { return fields_.at(static_cast<size_t>(field)); }

  [[noreturn]] void refuse(std::string_view expected) const {
    throw Error(sqlstate::invalid_datetime_format, "\"{}\" does not fit the pattern: expected {} at \"{}\"", text_,
                expected, cursor_.rest());
  }

  /// A separator in the pattern matches any one separator in the text, or none.
  void skip_literal(std::string_view literal) {
    for (const char letter : literal) {
      if (!is_separator(letter)) cursor_.skip_spaces();
      if (cursor_.at_end()) return;
      if (is_separator(letter) && is_separator(cursor_.rest()[0])) {
        cursor_.skip(1);
      } else if (!is_separator(letter) && !cursor_.take(letter)) {
        refuse(literal);
      }
    }
  }

  int64_t take_number(const DateItem& item, bool abuts_number) {
    constexpr int most_digits = 9;
    const size_t before = cursor_.rest().size();
    const auto number = cursor_.take_number(abuts_number ? item.width : most_digits);
    if (!number) refuse("a number");
    const auto digits = static_cast<int>(before - cursor_.rest().size());
    if (!item.text.empty()) cursor_.take_letters();
    if (item.field == DateField::Fraction)
      return static_cast<int64_t>(*number * power_of_ten(6) / power_of_ten(digits));
    const bool is_short_year =
        (item.field == DateField::Year || item.field == DateField::IsoYear) && item.width < 4 && digits < 4;
    if (!is_short_year) return *number;
    // The year nearest to 2020.
    return *number + (*number < 70 ? 2000 : *number < 100 ? 1900 : *number < 520 ? 2000 : 1000);
  }

  /// Returns the name's position, counted from 1.
  int64_t take_name(const DateItem& item) {
    using Names = std::span<const std::string_view>;
    const Names names = item.field == DateField::MonthName ? Names(month_names)
                        : item.field == DateField::DayName ? Names(day_names)
                                                           : half_day_names;
    for (size_t i = 0; i < names.size(); ++i) {
      const std::string_view name = item.width == 3 ? names[i].substr(0, 3) : names[i];
      if (take_ignoring_case(cursor_, name)) return static_cast<int64_t>(i) + 1;
    }
    refuse(item.field == DateField::MonthName ? "the name of a month"
           : item.field == DateField::DayName ? "the name of a day"
                                              : "AM or PM");
  }

  int64_t within(DateField field, int64_t least, int64_t greatest) {
    const int64_t value = at(field).value_or(least);
    if (value >= least && value <= greatest) return value;
    throw Error(sqlstate::datetime_out_of_range, "{} is out of range in \"{}\"", value, text_);
  }

  int64_t day() {
    if (at(DateField::JulianDay)) return *at(DateField::JulianDay) - julian_day_of_epoch;
    if (at(DateField::IsoYear) || at(DateField::IsoWeek)) {
      if (at(DateField::Year) || at(DateField::Month) || at(DateField::Day))
        refuse("ISO weeks or calendar dates, and not both,");
      const int64_t in_first_week = day_of_fields(at(DateField::IsoYear).value_or(1), 1, 4);
      return in_first_week - iso_weekday_of(in_first_week) + (within(DateField::IsoWeek, 1, 53) - 1) * 7 +
             within(DateField::IsoWeekday, 1, 7);
    }
    const int64_t year = at(DateField::Year).value_or(at(DateField::Century).value_or(1) * 100 - 99);
    if (at(DateField::DayOfYear))
      return day_of_fields(year, 1, 1) + within(DateField::DayOfYear, 1, is_leap_year(year) ? 366 : 365) - 1;
    if (at(DateField::WeekOfYear)) return day_of_fields(year, 1, 1) + (within(DateField::WeekOfYear, 1, 53) - 1) * 7;
    const int64_t month =
        at(DateField::Month).value_or(at(DateField::MonthName).value_or(within(DateField::Quarter, 1, 4) * 3 - 2));
    return day_of_fields(year, month, at(DateField::Day).value_or(within(DateField::WeekOfMonth, 1, 5) * 7 - 6));
  }

  int64_t time_of_day() {
    ClockFields clock{.hours = at(DateField::HourOfHalfDay) ? within(DateField::HourOfHalfDay, 1, 12) % 12
                                                            : within(DateField::Hour, 0, 23),
                      .minutes = within(DateField::Minute, 0, 59),
                      .seconds = within(DateField::Second, 0, 59)};
    if (at(DateField::HalfDay)) {
      clock.hours %= 12;
      clock.is_pm = at(DateField::HalfDay) == 2;
    }
    const int64_t whole_seconds = at(DateField::SecondOfDay)
                                      ? within(DateField::SecondOfDay, 0, 86'399) * microseconds_per_second
                                      : clock.since_midnight().value();
    return whole_seconds + at(DateField::Fraction).value_or(0);
  }

  std::string_view text_;
  TextCursor cursor_;
  std::array<std::optional<int64_t>, static_cast<size_t>(DateField::HalfDay) + 1> fields_;
};

}  // namespace

int64_t parse_by_pattern(std::string_view text, const DatePattern& pattern) {
  return DateParser(text).parse(pattern);
}

}  // namespace coppice::expression

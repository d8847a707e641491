#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// The patterns of to_char and of strftime, both as one list of fields.
namespace coppice::expression {

enum class DateField : uint8_t {
  Literal,
  Year,
  IsoYear,
  Century,
  Quarter,
  Month,
  IsoWeek,
  WeekOfYear,
  WeekOfMonth,
  Day,
  DayOfYear,
  Weekday,          ///< 1 for Sunday
  WeekdayFromZero,  ///< 0 for Sunday
  IsoWeekday,
  JulianDay,
  Hour,
  HourOfHalfDay,
  Minute,
  Second,
  SecondOfDay,
  Fraction,
  // The rest are words.
  MonthName,
  DayName,
  HalfDay,
};

enum class LetterCase : uint8_t { Upper, Capitalised, Lower };

struct DateItem {
  DateField field = DateField::Literal;

  /// The digits of a number. For a name, 3 abbreviates it.
  int width = 0;
  bool padded = true;
  LetterCase letter_case = LetterCase::Capitalised;

  /// What a Literal stands for. For a number, `TH` or `th` asks for the ending of an ordinal.
  std::string text;
};

using DatePattern = std::vector<DateItem>;

/// As in `YYYY-MM-DD HH24:MI`. Throws 0A000 for a field that only PostgreSQL has.
DatePattern read_sql_date_pattern(std::string_view pattern);

/// As in `%Y-%m-%d %H:%M`. Throws 22007 for an unknown field.
DatePattern read_percent_date_pattern(std::string_view pattern);

inline constexpr auto month_names =
    std::to_array<std::string_view>({"January", "February", "March", "April", "May", "June", "July", "August",
                                     "September", "October", "November", "December"});
inline constexpr auto day_names =
    std::to_array<std::string_view>({"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"});
inline constexpr auto half_day_names = std::to_array<std::string_view>({"AM", "PM"});

/// The Julian day of 1970-01-01.
inline constexpr int64_t julian_day_of_epoch = 2'440'588;

/// The time that `text` spells. Throws 22007 where it does not fit the pattern, and 22008 where there is no such time.
int64_t parse_by_pattern(std::string_view text, const DatePattern& pattern);

}  // namespace coppice::expression

#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// The patterns of to_char and strftime, both parsed into one representation.
#include "common/text/date_fields.h"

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
  // These can only be written.
  ZoneName,
  ZoneOffset,
  ZoneHours,
  ZoneMinutes,
};

enum class LetterCase : uint8_t { Upper, Capitalised, Lower };

struct DateItem {
  DateField field = DateField::Literal;

  /// The number of digits. For a name, a width of 3 means its abbreviation.
  int width = 0;
  bool padded = true;
  LetterCase letter_case = LetterCase::Capitalised;

  /// The text of a Literal. For a number, `TH` or `th` here asks for an ordinal suffix.
  std::string text;
};

using DatePattern = std::vector<DateItem>;

/// Parses a pattern such as `YYYY-MM-DD HH24:MI`. Throws `feature_not_supported` for a field that Coppice lacks.
DatePattern read_sql_date_pattern(std::string_view pattern);

/// Parses a pattern such as `%Y-%m-%d %H:%M`. Throws `invalid_datetime_format` for an unknown field.
DatePattern read_percent_date_pattern(std::string_view pattern);

inline constexpr auto half_day_names = std::to_array<std::string_view>({"AM", "PM"});

/// The Julian day of 1970-01-01.
inline constexpr int64_t julian_day_of_epoch = 2'440'588;

/// Parses a timestamp. Throws `invalid_datetime_format` if `text` does not match the pattern, and
/// `datetime_out_of_range` if there is no such time.
int64_t parse_by_pattern(std::string_view text, const DatePattern& pattern);

}  // namespace coppice::expression

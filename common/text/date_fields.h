#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "common/text/text_cursor.h"
#include "common/types/calendar.h"

// The fields of a date, a time of day and a zone: how each is read, and how they combine into a checked timestamp.
// SQL literals, to_timestamp's patterns and the loader accept different arrangements of these fields.
// A take_ function that fails may leave the cursor anywhere, unless its comment says otherwise.
namespace coppice::inline common {

inline constexpr int64_t microseconds_per_second = 1'000'000;
inline constexpr int64_t microseconds_per_minute = 60 * microseconds_per_second;
inline constexpr int64_t microseconds_per_hour = 60 * microseconds_per_minute;

inline constexpr auto month_names =
    std::to_array<std::string_view>({"January", "February", "March", "April", "May", "June", "July", "August",
                                     "September", "October", "November", "December"});
/// Indexed by weekday_of.
inline constexpr auto day_names =
    std::to_array<std::string_view>({"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"});

/// Returns the days since 1970-01-01, or nullopt if there is no such date in the range of DATE.
constexpr std::optional<int64_t> day_from_fields(int64_t year, int64_t month, int64_t day) {
  if (!is_valid_date(year, month, day)) return std::nullopt;
  return days_from_civil({static_cast<int32_t>(year), static_cast<int32_t>(month), static_cast<int32_t>(day)});
}

/// Returns the time `microseconds` after the midnight that starts `day`, or nullopt if it is outside the range of
/// TIMESTAMP. `day` must be a valid DATE. `microseconds` may be negative, as it is after subtracting a zone's offset.
constexpr std::optional<int64_t> timestamp_from_day(int64_t day, int64_t microseconds) {
  const int64_t timestamp = day * microseconds_per_day + microseconds;
  return timestamp >= first_timestamp && timestamp <= last_timestamp ? std::optional(timestamp) : std::nullopt;
}

/// A time of day as it was written. No field is negative.
struct ClockFields {
  int64_t hours = 0;
  int64_t minutes = 0;
  int64_t seconds = 0;
  int64_t microseconds = 0;
  std::optional<bool> is_pm;  ///< empty for a 24-hour clock

  /// Returns the microseconds since midnight, or nullopt if a field is out of range. 24:00:00 and leap seconds are
  /// valid.
  constexpr std::optional<int64_t> since_midnight() const {
    if (hours > (is_pm ? 12 : 24) || minutes > 59 || seconds > 60) return std::nullopt;
    if (hours == 24 && minutes + seconds + microseconds > 0) return std::nullopt;
    const int64_t hour = is_pm ? hours % 12 + (*is_pm ? 12 : 0) : hours;
    return ((hour * 60 + minutes) * 60 + seconds) * microseconds_per_second + microseconds;
  }
};

/// Clocks and zones are spelled slightly differently in SQL and in the files that users load.
enum class TimeSyntax : uint8_t {
  Sql,   ///< The digits after a point are optional, and an offset may have seconds.
  File,  ///< A comma may start the fraction, which needs a digit. An offset may follow a name, as in GMT+2.
};

/// Returns the digits that follow a decimal mark as an integer of `places` digits, rounded half up.
int64_t scaled_fraction(std::string_view digits, size_t places);

/// Takes `MM[:SS[.fraction]]` into `clock`. It does not check the fields' ranges.
bool take_minutes(TextCursor& cursor, TimeSyntax syntax, ClockFields& clock);

/// Takes `HH:MM[:SS[.fraction]]` into `clock`. It does not check the fields' ranges.
bool take_clock(TextCursor& cursor, TimeSyntax syntax, ClockFields& clock);

/// Takes Z, UTC, GMT or an offset such as `+05:30`, and returns how many microseconds that zone is ahead of UTC.
/// Other abbreviations are rejected because they are ambiguous: CST alone names three zones.
std::optional<int64_t> take_zone(TextCursor& cursor, TimeSyntax syntax);

/// Takes `prefix` in any letter case. If the text does not start with it, returns false and leaves the cursor in place.
bool take_ignoring_case(TextCursor& cursor, std::string_view prefix);

/// Takes a word that is one of `names`, or at least its first three letters, and returns the name's position counted
/// from 1. If there is no such word, returns 0 and leaves the cursor in place.
int64_t take_abbreviated_name(TextCursor& cursor, std::span<const std::string_view> names);

}  // namespace coppice::inline common

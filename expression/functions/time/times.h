#pragma once

#include <cstdint>

#include "common/runtime/error.h"
#include "common/text/date_fields.h"
#include "common/types/calendar.h"
#include "common/types/time_zone.h"
#include "expression/functions/compiled_argument.h"

// Helpers that the date and time functions share.
namespace coppice::expression {

[[noreturn]] inline void throw_time_out_of_range(Type type) {
  throw Error(sqlstate::datetime_out_of_range, "the result is out of range for {}", type.name());
}

inline int64_t checked_date(Int128 day) {
  if (day < first_day || day > last_day) throw_time_out_of_range(TypeId::Date);
  return static_cast<int64_t>(day);
}

inline int64_t checked_timestamp(Int128 microseconds) {
  if (microseconds < first_timestamp || microseconds > last_timestamp) throw_time_out_of_range(TypeId::Timestamp);
  return static_cast<int64_t>(microseconds);
}

inline Int128 checked_interval(Int128 months, Int128 days, Int128 microseconds) {
  const Interval parts{static_cast<int32_t>(months), static_cast<int32_t>(days), static_cast<int64_t>(microseconds)};
  if (parts.months != months || parts.days != days || parts.microseconds != microseconds) {
    throw_time_out_of_range(TypeId::Interval);
  }
  return pack_interval(parts);
}

inline int64_t day_of_fields(int64_t year, int64_t month, int64_t day) {
  if (const auto days = day_from_fields(year, month, day)) return *days;
  throw Error(sqlstate::datetime_out_of_range, "there is no date {:04}-{:02}-{:02}", year, month, day);
}

/// Adds months to a timestamp. A day that the new month lacks becomes its last day.
inline int64_t add_months(int64_t timestamp, int64_t count) {
  const int64_t day = day_of_timestamp(timestamp);
  const CivilDate date = civil_from_days(day);
  const int64_t months = int64_t{date.year} * 12 + date.month - 1 + count;
  const int64_t year = floor_divide(months, 12);
  const int64_t month = floor_remainder(months, 12) + 1;
  return timestamp +
         (day_of_fields(year, month, std::min(date.day, days_in_month(year, month))) - day) * microseconds_per_day;
}

struct NamedZone : TimeZone {
  explicit NamedZone(std::string_view name) : TimeZone(named(name)) {}
};
/// The zone that the argument at `index` names.
template <size_t index>
using ZoneArgument = CompiledArgument<NamedZone, index>;

/// From 1.
inline int64_t day_of_year(int64_t day) {
  return day - days_from_civil({civil_from_days(day).year, 1, 1}) + 1;
}

/// 1 for Monday to 7 for Sunday.
inline int64_t iso_weekday_of(int64_t day) {
  return (weekday_of(day) + 6) % 7 + 1;
}

/// An ISO week belongs to the year of its Thursday.
inline int64_t iso_year_of(int64_t day) {
  return civil_from_days(day + 4 - iso_weekday_of(day)).year;
}

inline int64_t iso_week_of(int64_t day) {
  return (day_of_year(day + 4 - iso_weekday_of(day)) + 6) / 7;
}

}  // namespace coppice::expression

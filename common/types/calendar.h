#pragma once

#include <cstdint>

#include "common/types/interval.h"

// The proleptic Gregorian calendar over days since 1970-01-01. The conversions follow Neri and Schneider, "Euclidean
// affine functions and their application to calendar algorithms" (2022). They are exact from year -32000 to year
// 1,000,000, and harmless on any other input.
namespace coppice::inline common {

struct CivilDate {
  int32_t year = 1970;
  int32_t month = 1;  ///< 1 to 12
  int32_t day = 1;    ///< 1 to 31
  bool operator==(const CivilDate&) const = default;
};

constexpr bool is_leap_year(int64_t year) {
  return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

constexpr int32_t days_in_month(int64_t year, int64_t month) {
  if (month == 2) return is_leap_year(year) ? 29 : 28;
  return month == 4 || month == 6 || month == 9 || month == 11 ? 30 : 31;
}

namespace calendar_detail {
// Counting from 1 March of a year far in the past keeps all the arithmetic unsigned, and puts the leap day last.
inline constexpr uint32_t years_before_zero = 400 * 82;
inline constexpr uint32_t days_in_400_years = 146'097;
inline constexpr uint32_t days_before_1970 = 719'468 + days_in_400_years * 82;
}  // namespace calendar_detail

constexpr int64_t days_from_civil(CivilDate date) {
  const bool before_march = date.month <= 2;
  const uint32_t year = static_cast<uint32_t>(date.year) + calendar_detail::years_before_zero - before_march;
  const uint32_t month = static_cast<uint32_t>(date.month) + (before_march ? 12 : 0);
  const uint32_t days_before_year = 1461 * year / 4 - year / 100 + year / 400;
  const uint32_t days_before_month = (979 * month - 2919) / 32;
  return int64_t{days_before_year} + days_before_month + date.day - 1 - calendar_detail::days_before_1970;
}

constexpr CivilDate civil_from_days(int64_t days) {
  const uint32_t quarter_days = 4 * (static_cast<uint32_t>(days) + calendar_detail::days_before_1970) + 3;
  const uint32_t century = quarter_days / calendar_detail::days_in_400_years;
  const uint32_t in_century = quarter_days % calendar_detail::days_in_400_years | 3;
  const uint32_t day_from_march = in_century % 1461 / 4;
  const uint32_t month_and_day = 2141 * day_from_march + 197'913;
  const bool before_march = day_from_march >= 306;
  const uint32_t year = 100 * century + in_century / 1461 + before_march - calendar_detail::years_before_zero;
  return {static_cast<int32_t>(year), static_cast<int32_t>((month_and_day >> 16) - (before_march ? 12 : 0)),
          static_cast<int32_t>((month_and_day & 0xffff) / 2141 + 1)};
}

/// The range of DATE and TIMESTAMP. It is the same for both, so a date can always be cast to a timestamp.
inline constexpr int32_t first_year = 1;
inline constexpr int32_t last_year = 99'999;
inline constexpr int64_t first_day = days_from_civil({first_year, 1, 1});
inline constexpr int64_t last_day = days_from_civil({last_year, 12, 31});
inline constexpr int64_t first_timestamp = first_day * microseconds_per_day;
inline constexpr int64_t last_timestamp = (last_day + 1) * microseconds_per_day - 1;

constexpr bool is_valid_date(int64_t year, int64_t month, int64_t day) {
  return year >= first_year && year <= last_year && month >= 1 && month <= 12 && day >= 1 &&
         day <= days_in_month(year, month);
}

/// Division that rounds down, as times before 1970 need. `divisor` is positive.
constexpr int64_t floor_divide(int64_t number, int64_t divisor) {
  return number / divisor - (number % divisor < 0);
}

constexpr int64_t floor_remainder(int64_t number, int64_t divisor) {
  return number % divisor + (number % divisor < 0 ? divisor : 0);
}

constexpr int64_t day_of_timestamp(int64_t microseconds) {
  return floor_divide(microseconds, microseconds_per_day);
}

/// 0 for Sunday to 6 for Saturday.
constexpr int64_t weekday_of(int64_t days) {
  return (days % 7 + 11) % 7;
}

}  // namespace coppice::inline common

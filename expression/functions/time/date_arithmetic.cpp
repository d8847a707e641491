// + - * / on dates, timestamps and intervals, and the functions that reshape an interval.
#include <algorithm>
#include <cmath>

#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/functions/time/times.h"
#include "expression/tree/numbers.h"

namespace coppice::expression {
namespace {

constexpr int64_t days_per_month = 30;

template <int sign>
int64_t add_days(int64_t a, int64_t b) {
  return checked_date(Int128{a} + sign * Int128{b});
}

int64_t days_between(int64_t end, int64_t start) {
  return end - start;
}

/// Months are added first.
template <int sign>
int64_t add_interval(int64_t timestamp, Int128 packed) {
  const Interval span = unpack_interval(packed);
  if (span.months != 0) timestamp = add_months(timestamp, sign * int64_t{span.months});
  return checked_timestamp(timestamp + sign * (Int128{span.days} * microseconds_per_day + span.microseconds));
}

int64_t add_to_interval(Int128 packed, int64_t timestamp) {
  return add_interval<1>(timestamp, packed);
}

Int128 time_between(int64_t end, int64_t start) {
  return checked_interval(0, (end - start) / microseconds_per_day, (end - start) % microseconds_per_day);
}

template <int sign>
Int128 add_intervals(Int128 first, Int128 second) {
  const Interval a = unpack_interval(first);
  const Interval b = unpack_interval(second);
  return checked_interval(a.months + sign * Int128{b.months}, a.days + sign * Int128{b.days},
                          a.microseconds + sign * Int128{b.microseconds});
}

Int128 negate_interval(Int128 packed) {
  return add_intervals<-1>(0, packed);
}

/// A fraction of a month spills into days, and one of a day into the time. Nothing carries upward.
template <typename Scale>
Int128 scale_interval(Int128 packed, Scale scale) {
  const auto whole = [](double number) {
    if (!(std::abs(number) < 0x1p63)) throw_time_out_of_range(TypeId::Interval);
    return static_cast<int64_t>(number);
  };
  const auto to_six_places = [](double number) { return std::nearbyint(number * 1e6) / 1e6; };
  constexpr double seconds_per_day = 86'400;
  const Interval span = unpack_interval(packed);
  const double months = scale(span.months);
  const double days = scale(span.days);
  const double spilt_days = to_six_places((months - std::trunc(months)) * days_per_month);
  const double day_fractions = days - std::trunc(days) + spilt_days - std::trunc(spilt_days);
  const double spilt_seconds = to_six_places(day_fractions * seconds_per_day);
  const double microseconds =
      scale(static_cast<double>(span.microseconds)) + std::fmod(spilt_seconds, seconds_per_day) * 1e6;
  return checked_interval(whole(months),
                          Int128{whole(days)} + whole(spilt_days) + whole(spilt_seconds / seconds_per_day),
                          whole(std::nearbyint(microseconds)));
}

Int128 multiply_interval(Int128 packed, double factor) {
  return scale_interval(packed, [=](double part) { return part * factor; });
}

Int128 multiply_by_interval(double factor, Int128 packed) {
  return multiply_interval(packed, factor);
}

Int128 divide_interval(Int128 packed, double divisor) {
  if (divisor == 0) throw_division_by_zero();
  return scale_interval(packed, [=](double part) { return part / divisor; });
}

/// Field by field. A month that is borrowed has the length of the earlier timestamp's.
Int128 age(int64_t end, int64_t start) {
  if (end < start) return negate_interval(age(start, end));
  const CivilDate to = civil_from_days(day_of_timestamp(end));
  const CivilDate from = civil_from_days(day_of_timestamp(start));
  const int64_t time = floor_remainder(end, microseconds_per_day) - floor_remainder(start, microseconds_per_day);
  const int64_t days = to.day - from.day - (time < 0);
  const int64_t months = (to.year - from.year) * 12 + to.month - from.month - (days < 0);
  return checked_interval(months, days < 0 ? days + days_in_month(from.year, from.month) : days,
                          floor_remainder(time, microseconds_per_day));
}

Int128 justify_hours(Int128 packed) {
  const Interval span = unpack_interval(packed);
  const Int128 time = Int128{span.days} * microseconds_per_day + span.microseconds;
  return checked_interval(span.months, time / microseconds_per_day, time % microseconds_per_day);
}

Int128 justify_days(Int128 packed) {
  const Interval span = unpack_interval(packed);
  const int64_t days = span.months * days_per_month + span.days;
  return checked_interval(days / days_per_month, days % days_per_month, span.microseconds);
}

/// It depends on the whole span alone, so equal intervals come out the same.
Int128 justify_interval(Int128 packed) {
  const auto time = static_cast<int64_t>(packed >> 64);
  const int64_t days = time / microseconds_per_day;
  return checked_interval(days / days_per_month, days % days_per_month, time % microseconds_per_day);
}

}  // namespace

// An untyped text takes the type of the first overload that fits the other operand.
Functions date_arithmetic_functions() {
  using namespace types;
  return {
      {"+", {interval, interval}, interval, row_by_row<add_intervals<1>>, on_some_input},
      {"+", {timestamp, interval}, timestamp, row_by_row<add_interval<1>>, on_some_input},
      {"+", {interval, timestamp}, timestamp, row_by_row<add_to_interval>, on_some_input},
      {"+", {date, bigint}, date, row_by_row<add_days<1>>, on_some_input},
      {"+", {bigint, date}, date, row_by_row<add_days<1>>, on_some_input},
      {"-", {date, date}, integer, row_by_row<days_between>},
      {"-", {date, bigint}, date, row_by_row<add_days<-1>>, on_some_input},
      {"-", {timestamp, timestamp}, interval, row_by_row<time_between>},
      {"-", {interval, interval}, interval, row_by_row<add_intervals<-1>>, on_some_input},
      {"-", {timestamp, interval}, timestamp, row_by_row<add_interval<-1>>, on_some_input},
      {"-", {interval}, interval, row_by_row<negate_interval>, on_some_input},
      {"*", {interval, real}, interval, row_by_row<multiply_interval>, on_some_input},
      {"*", {real, interval}, interval, row_by_row<multiply_by_interval>, on_some_input},
      {"/", {interval, real}, interval, row_by_row<divide_interval>, on_some_input},
      {"age", {timestamp, timestamp}, interval, row_by_row<age>},
      {"justify_hours", {interval}, interval, row_by_row<justify_hours>, on_some_input},
      {"justify_days", {interval}, interval, row_by_row<justify_days>, on_some_input},
      {"justify_interval", {interval}, interval, row_by_row<justify_interval>},
  };
}

}  // namespace coppice::expression

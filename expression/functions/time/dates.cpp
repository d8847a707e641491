// Functions that take dates, timestamps and intervals apart, and put them together.
#include <algorithm>
#include <array>
#include <cmath>

#include "common/text/names.h"
#include "expression/evaluation/evaluator.h"
#include "expression/functions/compiled_argument.h"
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/functions/time/times.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"
#include "expression/tree/time_unit.h"

namespace coppice::expression {
namespace {

using enum TimeUnit;

struct NamedUnit {
  explicit NamedUnit(std::string_view name) {
    const auto known = time_unit_named(name);
    if (!known) {
      throw Error(sqlstate::invalid_parameter_value, "\"{}\" is not a unit of time, such as year, month, day or hour",
                  name);
    }
    unit = *known;
  }

  TimeUnit unit = Day;
};

struct NamedLength : NamedUnit {
  explicit NamedLength(std::string_view name) : NamedUnit(name) {
    if (unit > Millennium) throw Error(sqlstate::invalid_parameter_value, "\"{}\" is not a length of time", name);
  }
};

using UnitArgument = CompiledArgument<NamedUnit, 0>;
using LengthArgument = CompiledArgument<NamedLength, 0>;

[[noreturn]] void refuse_for_interval(TimeUnit unit) {
  throw Error(sqlstate::feature_not_supported, "the unit \"{}\" is not supported for an INTERVAL", name_of(unit));
}

/// A DATE or a TIMESTAMPTZ gets no cast, so that indexes and cubes see the column itself. The kernels take a
/// TIMESTAMPTZ in UTC; time_zones.cpp rewrites the call in any other zone.
bool bind_unit_and_time(Exprs& arguments) {
  if (arguments.size() != 2 || !is_passable(*arguments[0], TypeId::Varchar)) return false;
  if (arguments[1]->type.id != TypeId::Interval && !is_passable(*arguments[1], TypeId::Timestamp)) return false;
  arguments[0] = make_cast(arguments[0], TypeId::Varchar);
  if (is_adaptable(*arguments[1])) arguments[1] = make_cast(arguments[1], TypeId::Timestamp);
  return true;
}

bool unit_can_fail(const Expr& call) {
  return UnitArgument::varies(call) || call.children[1]->type.id == TypeId::Interval;
}

/// Reads dates or timestamps as timestamps.
class Times {
 public:
  explicit Times(const Vector& times)
      : times_(times), step_(times.type().id == TypeId::Date ? microseconds_per_day : 1) {}

  int64_t operator[](size_t row) const { return times_[row] * step_; }

 private:
  Operand<int64_t> times_;
  int64_t step_;
};

std::optional<Type> bind_truncation(Exprs& arguments) {
  if (!bind_unit_and_time(arguments)) return std::nullopt;
  return arguments[1]->type.id == TypeId::Date ? TypeId::Timestamp : arguments[1]->type.id;
}

int32_t months_in(TimeUnit unit) {
  constexpr std::array months = {1, 3, 12, 120, 1200, 12000};
  return months.at(static_cast<size_t>(unit) - static_cast<size_t>(Month));
}

int64_t microseconds_in(TimeUnit unit) {
  constexpr std::array<int64_t, 7> lengths = {1,
                                              1000,
                                              microseconds_per_second,
                                              microseconds_per_minute,
                                              microseconds_per_hour,
                                              microseconds_per_day,
                                              7 * microseconds_per_day};
  return lengths.at(static_cast<size_t>(unit));
}

Int128 truncate_interval(Interval span, TimeUnit unit) {
  if (unit == Week) refuse_for_interval(unit);
  if (unit >= Month) return pack_interval({span.months - span.months % months_in(unit), 0, 0});
  span.microseconds -= unit == Day ? span.microseconds : span.microseconds % microseconds_in(unit);
  return pack_interval(span);
}

Vector date_trunc(const Invocation& call) {
  LengthArgument length(call);
  if (call.type.id == TypeId::Interval) {
    const Operand<Int128> spans(call.arguments[1]);
    return compute_rows(
        call, [&](size_t row) { return truncate_interval(unpack_interval(spans[row]), length.at(row).unit); });
  }
  const Times times(call.arguments[1]);
  return compute_rows(call, [&](size_t row) { return truncate_timestamp(times[row], length.at(row).unit); });
}

bool has_fraction(TimeUnit unit) {
  return unit == Millisecond || unit == Second || unit == Epoch;
}

/// A whole part is a DECIMAL rather than an integer, so that dividing it keeps the fraction.
std::optional<Type> bind_part(Exprs& arguments) {
  if (!bind_unit_and_time(arguments)) return std::nullopt;
  const Value* name = constant_of(*arguments[0]);
  const TimeUnit unit = name ? NamedUnit(name->as<std::string_view>()).unit : Epoch;
  if (has_fraction(unit)) return TypeId::Double;
  return Type::decimal(unit == Microsecond || arguments[1]->type.id == TypeId::Interval ? 10 : 6, 0);
}

/// A part that can have a fraction comes in microseconds.
int64_t part_of_clock(int64_t microseconds, TimeUnit unit) {
  if (unit == Hour) return microseconds / microseconds_per_hour;
  return unit == Minute ? microseconds / microseconds_per_minute % 60 : microseconds % microseconds_per_minute;
}

[[gnu::always_inline]] inline int64_t part_of_day(int64_t day, TimeUnit unit) {
  switch (unit) {
    case Day:
      return civil_from_days(day).day;
    case Week:
      return iso_week_of(day);
    case Month:
      return civil_from_days(day).month;
    case Quarter:
      return (civil_from_days(day).month + 2) / 3;
    case Year:
      return civil_from_days(day).year;
    case Decade:
      return civil_from_days(day).year / 10;
    case Century:
      return (civil_from_days(day).year + 99) / 100;
    case Millennium:
      return (civil_from_days(day).year + 999) / 1000;
    case DayOfWeek:
      return weekday_of(day);
    case IsoDayOfWeek:
      return iso_weekday_of(day);
    case DayOfYear:
      return day_of_year(day);
    default:
      return iso_year_of(day);
  }
}

int64_t part_of_timestamp(int64_t timestamp, TimeUnit unit) {
  if (unit <= Hour) return part_of_clock(floor_remainder(timestamp, microseconds_per_day), unit);
  return unit == Epoch ? timestamp : part_of_day(day_of_timestamp(timestamp), unit);
}

/// The units that reports group by get a loop each, with no branch in it.
template <TimeUnit unit>
Vector parts_of_days(const Vector& times, Type type) {
  const Vector days = cast_vector(times, TypeId::Date);
  Vector result(type, days.size());
  std::transform(days.data<int64_t>(), days.data<int64_t>() + days.size(), result.mutable_data<int64_t>(),
                 [](int64_t day) { return part_of_day(day, unit); });
  return result;
}

Int128 part_of_interval(Interval span, TimeUnit unit) {
  if (unit <= Hour) return part_of_clock(span.microseconds, unit);
  if (unit == Day) return span.days;
  if (unit == Month) return span.months % 12;
  if (unit == Quarter) return span.months % 12 / 3 + 1;
  if (unit >= Year && unit <= Millennium) return span.months / months_in(unit);
  if (unit != Epoch) refuse_for_interval(unit);
  // A year counts as 365.25 days, and a month as 30.
  const Int128 quarter_days = Int128{span.months / 12} * 1461 + (Int128{span.months % 12} * 30 + span.days) * 4;
  return quarter_days * (microseconds_per_day / 4) + span.microseconds;
}

Vector date_part(const Invocation& call) {
  UnitArgument name(call);
  const Vector& input = call.arguments[1];
  const bool of_interval = input.type().id == TypeId::Interval;
  if (name.constant() && !of_interval && call.type.id != TypeId::Double) {
    if (name.constant()->unit == Year) return parts_of_days<Year>(input, call.type);
    if (name.constant()->unit == Quarter) return parts_of_days<Quarter>(input, call.type);
    if (name.constant()->unit == Month) return parts_of_days<Month>(input, call.type);
    if (name.constant()->unit == Day) return parts_of_days<Day>(input, call.type);
  }
  const Times times(input);
  const auto part = [&](size_t row, TimeUnit unit) -> Int128 {
    return of_interval ? part_of_interval(unpack_interval(Operand<Int128>(input)[row]), unit)
                       : part_of_timestamp(times[row], unit);
  };
  if (call.type.id != TypeId::Double) {
    return compute_rows(call, [&](size_t row) { return static_cast<int64_t>(part(row, name.at(row).unit)); });
  }
  return compute_rows(call, [&](size_t row) {
    const TimeUnit unit = name.at(row).unit;
    return static_cast<double>(part(row, unit)) / (unit == Millisecond ? 1e3 : has_fraction(unit) ? 1e6 : 1);
  });
}

template <TimeUnit unit>
ExprPtr expand_part(const Exprs& arguments) {
  if (arguments.size() != 1) return nullptr;
  return make_call("extract", {make_constant(Value::text(name_of(unit))), arguments[0]});
}

/// The starts of `unit` that lie after `start` and not after `end`; for weeks, the whole weeks between the two days.
int64_t boundaries_between(int64_t start, int64_t end, TimeUnit unit) {
  if (unit == Week) return boundaries_between(start, end, Day) / 7;
  if (unit < Week) return floor_divide(end, microseconds_in(unit)) - floor_divide(start, microseconds_in(unit));
  const auto ordinal = [&](int64_t timestamp) {
    const CivilDate date = civil_from_days(day_of_timestamp(timestamp));
    return (date.year * 12 + date.month - 1) / months_in(unit);
  };
  return ordinal(end) - ordinal(start);
}

Vector date_diff(const Invocation& call) {
  LengthArgument length(call);
  const Operand<int64_t> starts(call.arguments[1]);
  const Operand<int64_t> ends(call.arguments[2]);
  return compute_rows(call,
                      [&](size_t row) { return boundaries_between(starts[row], ends[row], length.at(row).unit); });
}

int64_t date_bin(Int128 packed_stride, int64_t timestamp, int64_t origin) {
  if (unpack_interval(packed_stride).months != 0) {
    throw Error(sqlstate::feature_not_supported,
                "date_bin does not support a stride of months or years; use date_trunc");
  }
  const auto stride = static_cast<int64_t>(packed_stride >> 64);
  if (stride <= 0) throw Error(sqlstate::datetime_out_of_range, "the stride of date_bin must be above zero");
  return checked_timestamp(Int128{timestamp} - floor_remainder(timestamp - origin, stride));
}

int64_t whole_microseconds(double seconds, Type result) {
  if (!(std::abs(seconds) < 9e12)) throw_time_out_of_range(result);
  const double whole = std::trunc(seconds);
  return static_cast<int64_t>(whole) * microseconds_per_second + std::llrint((seconds - whole) * 1e6);
}

int64_t timestamp_of_epoch(double seconds) {
  return checked_timestamp(whole_microseconds(seconds, TypeId::Timestamp));
}

int64_t make_time(int64_t hour, int64_t minute, double second) {
  const bool in_day = hour >= 0 && hour < 24 && minute >= 0 && minute < 60 && second >= 0 && second <= 60;
  if (!in_day && (hour != 24 || minute != 0 || second != 0)) {
    throw Error(sqlstate::datetime_out_of_range, "there is no time {:02}:{:02}:{:02}", hour, minute, second);
  }
  return hour * microseconds_per_hour + minute * microseconds_per_minute + whole_microseconds(second, TypeId::Time);
}

int64_t make_timestamp(int64_t year, int64_t month, int64_t day, int64_t hour, int64_t minute, double second) {
  return checked_timestamp(day_of_fields(year, month, day) * microseconds_per_day + make_time(hour, minute, second));
}

Int128 make_interval(int64_t years, int64_t months, int64_t weeks, int64_t days, int64_t hours, int64_t minutes,
                     double seconds) {
  return checked_interval(
      Int128{years} * 12 + months, Int128{weeks} * 7 + days,
      (Int128{hours} * 60 + minutes) * microseconds_per_minute + whole_microseconds(seconds, TypeId::Interval));
}

int64_t last_day_of_month(int64_t timestamp) {
  const int64_t day = day_of_timestamp(timestamp);
  const CivilDate date = civil_from_days(day);
  return day - date.day + days_in_month(date.year, date.month);
}

int64_t in_utc(std::string_view zone, int64_t timestamp) {
  if (!TimeZone::named(zone).is_utc())
    throw Error(sqlstate::feature_not_supported, "this index or cube knows only the zone UTC; create it again");
  return timestamp;
}

Function with_parameter_names(std::vector<std::string> names, Function function) {
  function.parameter_names = std::move(names);
  return function;
}

ExprPtr expand_date(const Exprs& arguments) {
  return arguments.size() == 1 ? make_cast(arguments[0], TypeId::Date) : nullptr;
}

}  // namespace

Functions date_functions() {
  using namespace types;
  const Value zero = Value::bigint(0);
  const Value a_monday = Value::of(timestamp, days_from_civil({2000, 1, 3}) * microseconds_per_day);
  return {
      {.name = "date_trunc",
       .kernel = date_trunc,
       .can_fail = unit_can_fail,
       .bind = bind_truncation,
       .prepare = LengthArgument::prepare},
      {.name = "date_part",
       .kernel = date_part,
       .can_fail = unit_can_fail,
       .bind = bind_part,
       .prepare = UnitArgument::prepare},
      {.name = "date_diff",
       .parameters = {varchar, timestamp, timestamp},
       .result = bigint,
       .kernel = date_diff,
       .can_fail = LengthArgument::varies,
       .prepare = LengthArgument::prepare},
      {"date_bin", {interval, timestamp, timestamp}, timestamp, row_by_row<date_bin>, on_some_input, {a_monday}},
      with_parameter_names({"year", "month", "day"},
                           {"make_date", {bigint, bigint, bigint}, date, row_by_row<day_of_fields>, on_some_input}),
      with_parameter_names({"hour", "min", "sec"},
                           {"make_time", {bigint, bigint, real}, time_of_day, row_by_row<make_time>, on_some_input}),
      with_parameter_names({"year", "month", "mday", "hour", "min", "sec"},
                           {"make_timestamp",
                            {bigint, bigint, bigint, bigint, bigint, real},
                            timestamp,
                            row_by_row<make_timestamp>,
                            on_some_input}),
      with_parameter_names({"years", "months", "weeks", "days", "hours", "mins", "secs"},
                           {"make_interval",
                            {bigint, bigint, bigint, bigint, bigint, bigint, real},
                            interval,
                            row_by_row<make_interval>,
                            on_some_input,
                            {zero, zero, zero, zero, zero, zero, Value::real(0)}}),
      {"to_timestamp", {real}, timestamp, row_by_row<timestamp_of_epoch>, on_some_input},
      {"last_day", {timestamp}, date, row_by_row<last_day_of_month>},
      // Only an index or a cube of format 1 reaches this one.
      {"timezone", {varchar, timestamp}, timestamp, row_by_row<in_utc>, on_some_input},
      {.name = "date", .expand = expand_date},
      {.name = "year", .expand = expand_part<Year>},
      {.name = "quarter", .expand = expand_part<Quarter>},
      {.name = "month", .expand = expand_part<Month>},
      {.name = "week", .expand = expand_part<Week>},
      {.name = "day", .expand = expand_part<Day>},
      {.name = "hour", .expand = expand_part<Hour>},
      {.name = "minute", .expand = expand_part<Minute>},
      {.name = "second", .expand = expand_part<Second>},
      {.name = "dayofweek", .expand = expand_part<DayOfWeek>},
      {.name = "dayofyear", .expand = expand_part<DayOfYear>},
      {.name = "epoch", .expand = expand_part<Epoch>},
  };
}

}  // namespace coppice::expression

// Dates to text and back, by a pattern.
#include <charconv>

#include "expression/functions/compiled_argument.h"
#include "expression/functions/families.h"
#include "expression/functions/row_by_row.h"
#include "expression/functions/text/letter_case.h"
#include "expression/functions/time/date_pattern.h"
#include "expression/functions/time/times.h"
#include "expression/tree/build.h"

namespace coppice::expression {
namespace {

template <DatePattern (*read)(std::string_view)>
struct ReadPattern {
  explicit ReadPattern(std::string_view text) : items(read(text)) {}
  DatePattern items;
};

using SqlArgument = CompiledArgument<ReadPattern<read_sql_date_pattern>, 1>;
using PercentArgument = CompiledArgument<ReadPattern<read_percent_date_pattern>, 1>;

/// A timestamp or an interval, in fields.
struct TimeFields {
  CivilDate date;
  int64_t clock = 0;
  std::optional<int64_t> day_number;  ///< an interval has none

  int64_t zone_offset = 0;
  std::string zone_name;  ///< empty for a type without a zone

  int64_t day() const {
    if (day_number) return *day_number;
    throw Error(sqlstate::invalid_datetime_format, "an INTERVAL has no weekday, week or name of a month");
  }
};

TimeFields fields_of(int64_t timestamp) {
  const int64_t day = day_of_timestamp(timestamp);
  return {civil_from_days(day), timestamp - day * microseconds_per_day, day};
}

TimeFields fields_of(Int128 packed) {
  const Interval span = unpack_interval(packed);
  return {{span.months / 12, span.months % 12, span.days}, span.microseconds, std::nullopt};
}

int64_t number_of(const DateItem& item, const TimeFields& time) {
  const auto last_digits = [&](int64_t year) {
    return item.width < 4 ? year % static_cast<int64_t>(power_of_ten(item.width)) : year;
  };
  const int64_t seconds = time.clock / microseconds_per_second;
  switch (item.field) {
    case DateField::Year:
      return last_digits(time.date.year);
    case DateField::IsoYear:
      return last_digits(iso_year_of(time.day()));
    case DateField::Century:
      return (time.date.year + 99) / 100;
    case DateField::Quarter:
      return (time.date.month + 2) / 3;
    case DateField::Month:
      return time.date.month;
    case DateField::IsoWeek:
      return iso_week_of(time.day());
    case DateField::WeekOfYear:
      return (day_of_year(time.day()) + 6) / 7;
    case DateField::WeekOfMonth:
      return (int64_t{time.date.day} + 6) / 7;
    case DateField::Day:
      return time.date.day;
    case DateField::DayOfYear:
      return day_of_year(time.day());
    case DateField::Weekday:
      return weekday_of(time.day()) + 1;
    case DateField::WeekdayFromZero:
      return weekday_of(time.day());
    case DateField::IsoWeekday:
      return iso_weekday_of(time.day());
    case DateField::JulianDay:
      return time.day() + julian_day_of_epoch;
    case DateField::Hour:
      return seconds / 3600;
    case DateField::HourOfHalfDay:
      return seconds / 3600 % 12 == 0 ? 12 : seconds / 3600 % 12;
    case DateField::Minute:
      return seconds / 60 % 60;
    case DateField::Second:
      return seconds % 60;
    case DateField::SecondOfDay:
      return seconds;
    default:
      return time.clock % microseconds_per_second / static_cast<int64_t>(power_of_ten(6 - item.width));
  }
}

std::string_view ordinal_ending(int64_t number) {
  constexpr auto endings = std::to_array<std::string_view>({"th", "st", "nd", "rd"});
  return endings.at(number % 100 / 10 == 1 || number % 10 > 3 ? 0 : number % 10);
}

void write_word(TextWriter& out, std::string_view word, LetterCase letter_case) {
  if (letter_case == LetterCase::Upper) return append_upper_case(out, word);
  if (letter_case == LetterCase::Lower) return append_lower_case(out, word);
  out.append(word);
}

void write_number(TextWriter& out, const DateItem& item, int64_t number) {
  if (number < 0) out.append('-');
  std::array<char, 20> buffer{};
  const std::string_view digits(buffer.data(), std::to_chars(buffer.begin(), buffer.end(), std::abs(number)).ptr);
  const bool padded = item.padded || item.field == DateField::Fraction;
  if (padded && item.width > std::ssize(digits)) out.append_repeated("0", item.width - digits.size());
  out.append(digits);
  if (item.text.empty()) return;
  write_word(out, ordinal_ending(std::abs(number)), item.text == "TH" ? LetterCase::Upper : LetterCase::Lower);
}

std::string_view name_in(DateField field, const TimeFields& time) {
  if (field == DateField::HalfDay)
    return half_day_names.at(time.clock % microseconds_per_day >= microseconds_per_day / 2);
  const int64_t day = time.day();
  return field == DateField::DayName ? day_names.at(weekday_of(day)) : month_names.at(time.date.month - 1);
}

std::string zone_text(DateField field, const TimeFields& time) {
  const int64_t minutes = std::abs(time.zone_offset) / microseconds_per_minute;
  const std::string hours = fmt::format("{}{:02}", time.zone_offset < 0 ? '-' : '+', minutes / 60);
  if (field == DateField::ZoneName) return time.zone_name;
  if (field == DateField::ZoneMinutes) return fmt::format("{:02}", minutes % 60);
  return field == DateField::ZoneHours || minutes % 60 == 0 ? hours : fmt::format("{}:{:02}", hours, minutes % 60);
}

void write_item(TextWriter& out, const DateItem& item, const TimeFields& time) {
  if (item.field == DateField::Literal) return out.append(item.text);
  if (item.field > DateField::HalfDay) return write_word(out, zone_text(item.field, time), item.letter_case);
  if (item.field < DateField::MonthName) return write_number(out, item, number_of(item, time));
  const std::string_view name = name_in(item.field, time).substr(0, item.width == 3 ? 3 : std::string_view::npos);
  write_word(out, name, item.letter_case);
  if (item.padded && item.width > std::ssize(name)) out.append_repeated(" ", item.width - name.size());
}

template <typename Argument, typename Time>
Vector format_times(const Invocation& call) {
  const Operand<Time> times(call.arguments[0]);
  Argument pattern(call);
  return compute_text_rows(call, [&](TextWriter& out, size_t row) {
    const TimeFields time = fields_of(times[row]);
    for (const DateItem& item : pattern.at(row).items) write_item(out, item, time);
    return out.finish();
  });
}

Vector format_instants(const Invocation& call) {
  const Operand<int64_t> instants(call.arguments[0]);
  SqlArgument pattern(call);
  std::optional<NamedZone> constant_zone;
  if (call.arguments[2].size() == 1) constant_zone.emplace(call.arguments[2].data<std::string_view>()[0]);
  return compute_text_rows(call, [&](TextWriter& out, size_t row) {
    const TimeZone zone = constant_zone ? *constant_zone : NamedZone(call.arguments[2].data<std::string_view>()[row]);
    const int64_t offset = zone.offset_at(instants[row]);
    TimeFields time = fields_of(instants[row] + offset);
    time.zone_offset = offset;
    time.zone_name = zone.abbreviation_at(instants[row]);
    for (const DateItem& item : pattern.at(row).items) write_item(out, item, time);
    return out.finish();
  });
}

template <typename Argument>
Vector parse_times(const Invocation& call) {
  const Operand<std::string_view> texts(call.arguments[0]);
  Argument pattern(call);
  return compute_rows(call, [&](size_t row) {
    const int64_t timestamp = parse_by_pattern(texts[row], pattern.at(row).items);
    return call.type.id == TypeId::Date ? day_of_timestamp(timestamp) : timestamp;
  });
}

template <DateField field>
ExprPtr expand_name(const Exprs& arguments) {
  if (arguments.size() != 1) return nullptr;
  return make_call("strftime", {arguments[0], make_constant(Value::text(field == DateField::DayName ? "%A" : "%B"))});
}

template <typename Argument>
Function by_pattern(std::string_view name, Type input, Type result, Vector (*kernel)(const Invocation&)) {
  return {.name = name,
          .parameters = {input, TypeId::Varchar},
          .result = result,
          .kernel = kernel,
          .can_fail = input.id == TypeId::Timestamp ? Argument::varies : on_some_input,
          .prepare = Argument::prepare};
}

}  // namespace

Functions date_format_functions() {
  using namespace types;
  return {
      by_pattern<SqlArgument>("to_char", timestamp, varchar, format_times<SqlArgument, int64_t>),
      by_pattern<SqlArgument>("to_char", interval, varchar, format_times<SqlArgument, Int128>),
      {.name = "to_char",
       .parameters = {timestamptz, varchar, varchar},
       .result = varchar,
       .kernel = format_instants,
       .can_fail = on_some_input,
       .prepare = SqlArgument::prepare},
      by_pattern<SqlArgument>("to_date", varchar, date, parse_times<SqlArgument>),
      by_pattern<SqlArgument>("to_timestamp", varchar, timestamp, parse_times<SqlArgument>),
      by_pattern<PercentArgument>("strftime", timestamp, varchar, format_times<PercentArgument, int64_t>),
      by_pattern<PercentArgument>("strptime", varchar, timestamp, parse_times<PercentArgument>),
      {.name = "dayname", .expand = expand_name<DateField::DayName>},
      {.name = "monthname", .expand = expand_name<DateField::MonthName>},
  };
}

}  // namespace coppice::expression

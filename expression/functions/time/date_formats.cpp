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
struct Moment {
  CivilDate date;
  int64_t clock = 0;
  std::optional<int64_t> day_number;  ///< an interval has none

  int64_t day() const {
    if (day_number) return *day_number;
    throw Error(sqlstate::invalid_datetime_format, "an INTERVAL has no weekday, week or name of a month");
  }
};

Moment moment_of(int64_t timestamp) {
  const int64_t day = day_of_timestamp(timestamp);
  return {civil_from_days(day), timestamp - day * microseconds_per_day, day};
}

Moment moment_of(Int128 packed) {
  const Interval span = unpack_interval(packed);
  return {{span.months / 12, span.months % 12, span.days}, span.microseconds, std::nullopt};
}

int64_t number_of(const DateItem& item, const Moment& moment) {
  const auto last_digits = [&](int64_t year) {
    return item.width < 4 ? year % static_cast<int64_t>(power_of_ten(item.width)) : year;
  };
  const int64_t seconds = moment.clock / microseconds_per_second;
  switch (item.field) {
    case DateField::Year:
      return last_digits(moment.date.year);
    case DateField::IsoYear:
      return last_digits(iso_year_of(moment.day()));
    case DateField::Century:
      return (moment.date.year + 99) / 100;
    case DateField::Quarter:
      return (moment.date.month + 2) / 3;
    case DateField::Month:
      return moment.date.month;
    case DateField::IsoWeek:
      return iso_week_of(moment.day());
    case DateField::WeekOfYear:
      return (day_of_year(moment.day()) + 6) / 7;
    case DateField::WeekOfMonth:
      return (int64_t{moment.date.day} + 6) / 7;
    case DateField::Day:
      return moment.date.day;
    case DateField::DayOfYear:
      return day_of_year(moment.day());
    case DateField::Weekday:
      return weekday_of(moment.day()) + 1;
    case DateField::WeekdayFromZero:
      return weekday_of(moment.day());
    case DateField::IsoWeekday:
      return iso_weekday_of(moment.day());
    case DateField::JulianDay:
      return moment.day() + julian_day_of_epoch;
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
      return moment.clock % microseconds_per_second / static_cast<int64_t>(power_of_ten(6 - item.width));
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

std::string_view name_in(DateField field, const Moment& moment) {
  if (field == DateField::HalfDay)
    return half_day_names.at(moment.clock % microseconds_per_day >= microseconds_per_day / 2);
  const int64_t day = moment.day();
  return field == DateField::DayName ? day_names.at(weekday_of(day)) : month_names.at(moment.date.month - 1);
}

void write_item(TextWriter& out, const DateItem& item, const Moment& moment) {
  if (item.field == DateField::Literal) return out.append(item.text);
  if (item.field < DateField::MonthName) return write_number(out, item, number_of(item, moment));
  const std::string_view name = name_in(item.field, moment).substr(0, item.width == 3 ? 3 : std::string_view::npos);
  write_word(out, name, item.letter_case);
  if (item.padded && item.width > std::ssize(name)) out.append_repeated(" ", item.width - name.size());
}

template <typename Argument, typename Time>
Vector format_times(const Invocation& call) {
  const Operand<Time> times(call.arguments[0]);
  Argument pattern(call);
  return compute_text_rows(call, [&](TextWriter& out, size_t row) {
    const Moment moment = moment_of(times[row]);
    for (const DateItem& item : pattern.at(row).items) write_item(out, item, moment);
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
      by_pattern<SqlArgument>("to_date", varchar, date, parse_times<SqlArgument>),
      by_pattern<SqlArgument>("to_timestamp", varchar, timestamp, parse_times<SqlArgument>),
      by_pattern<PercentArgument>("strftime", timestamp, varchar, format_times<PercentArgument, int64_t>),
      by_pattern<PercentArgument>("strptime", varchar, timestamp, parse_times<PercentArgument>),
      {.name = "dayname", .expand = expand_name<DateField::DayName>},
      {.name = "monthname", .expand = expand_name<DateField::MonthName>},
  };
}

}  // namespace coppice::expression

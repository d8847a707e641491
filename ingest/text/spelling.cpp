#include "ingest/text/spelling.h"

#include "common/text/value_text.h"
#include "common/types/calendar.h"
#include "ingest/report.h"
#include "ingest/text/parsed_number.h"

namespace coppice::ingest {
namespace {

template <typename T>
std::optional<Value> value_of(Type type, const std::optional<T>& raw) {
  return raw ? std::optional(Value::of(type, *raw)) : std::nullopt;
}

/// Also 12.0 and 1.2e1.
std::optional<Int128> whole_number(const ParsedNumber& numeral) {
  if (numeral.is_integer()) return parse_integer(numeral.sql());
  const std::string_view sql = numeral.sql();
  const size_t exponent_at = std::min(sql.find_first_of("eE"), sql.size());
  const Int128 exponent = numeral.has_exponent ? parse_integer(sql.substr(exponent_at + 1)).value_or(-1000) : 0;
  Int128 places = static_cast<Int128>(numeral.fraction_digits) - exponent;
  for (size_t i = exponent_at; i > 0 && places > 0; --i) {
    if (sql[i - 1] >= '1' && sql[i - 1] <= '9') return std::nullopt;
    places -= sql[i - 1] == '0';
  }
  return parse_decimal(sql, Type::decimal(max_decimal_digits, 0));
}

std::optional<Value> read_number(std::string_view text, Type type, char decimal_mark) {
  ParsedNumber numeral;
  if (!numeral.read(text, decimal_mark)) return std::nullopt;
  if (type.id == TypeId::Double) return value_of(type, parse_double(numeral.sql()));
  if (type.id == TypeId::Decimal) return value_of(type, parse_decimal(numeral.sql(), type));
  const std::optional<Int128> number = whole_number(numeral);
  const bool fits = number && (type.id == TypeId::HugeInt ||
                               (type.id == TypeId::BigInt && *number == static_cast<int64_t>(*number)) ||
                               (type.id == TypeId::Integer && *number == static_cast<int32_t>(*number)) ||
                               *number == static_cast<int16_t>(*number));
  return fits ? value_of(type, number) : std::nullopt;
}

std::optional<Value> time_value(const ParsedTimestamp& moment, Type type, DateOrder order) {
  const std::optional<int64_t> timestamp = moment.timestamp(order);
  if (type.id == TypeId::Timestamp || !timestamp) return value_of(type, timestamp);
  return *timestamp % microseconds_per_day == 0 ? std::optional(Value::of(type, *timestamp / microseconds_per_day))
                                                : std::nullopt;
}

Reading read_time(std::string_view text, Type type, const Spelling& spelling) {
  std::optional<ParsedTimestamp> moment = read_moment(text, spelling.date_pattern);
  if (!moment && text.size() == 8) moment = read_moment(text, "%Y%m%d");
  if (!moment) return {value_of(type, type.id == TypeId::Date ? parse_date(text) : parse_timestamp(text))};
  const bool order_matters = moment->days[0] != moment->days[1] || moment->days[0] != moment->days[2];
  if (order_matters && !spelling.date_order) return {.is_undecided = true};
  return {time_value(*moment, type, spelling.date_order.value_or(DateOrder::DayFirst))};
}

}  // namespace

bool CellRules::means_null(std::string_view text) const {
  return text.empty() || (null_text ? text == trimmed(*null_text) : is_null_word(text));
}

Reading read_value(std::string_view text, Type type, const Spelling& spelling) {
  if (type.id == TypeId::Boolean) return {value_of(type, parse_boolean(text))};
  if (type.id == TypeId::Interval) return {value_of(type, parse_interval(text))};
  if (!type.is_numeric()) return read_time(text, type, spelling);
  Reading reading{read_number(text, type, spelling.decimal_mark.value_or('.'))};
  if (!spelling.decimal_mark && reading.value != read_number(text, type, ',')) return {.is_undecided = true};
  return reading;
}

Refusal refusal_of(std::string_view text, Type type, const Spelling& spelling) {
  const std::string invalid = fmt::format("{} is not a valid {}", shown(text), type.name());
  if (type.is_numeric()) {
    const char mark = spelling.decimal_mark.value_or('.');
    ParsedNumber numeral;
    if (numeral.read(text, mark) && !numeral.is_word && (numeral.is_integer() || !type.is_integer())) {
      return {sqlstate::numeric_out_of_range, fmt::format("{} is out of range for {}", shown(text), type.name())};
    }
    const bool other_mark_reads = read_number(text, type, mark == '.' ? ',' : '.').has_value();
    const std::string hint = fmt::format(" with a decimal {}; see the option decimal", mark == '.' ? "point" : "comma");
    return {sqlstate::invalid_text_representation, other_mark_reads ? invalid + hint : invalid};
  }
  if (type.id == TypeId::Boolean) return {sqlstate::invalid_text_representation, invalid};
  if (type.id == TypeId::Date && read_value(text, TypeId::Timestamp, spelling).value) {
    return {sqlstate::invalid_datetime_format, invalid + ", as it has a time of day"};
  }
  std::string format = spelling.date_pattern;
  if (format.empty() && spelling.date_order) format = date_order_names[static_cast<size_t>(*spelling.date_order)];
  return {sqlstate::invalid_datetime_format, fmt::format("{}{}; see the option date_format", invalid,
                                                         format.empty() ? "" : " in the format " + shown(format))};
}

}  // namespace coppice::ingest

#include "ingest/text/spelling.h"

#include "common/runtime/value_errors.h"
#include "common/text/array_text.h"
#include "common/text/json.h"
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

/// Also accepts integers that are written like 12.0 or 1.2e1.
std::optional<Int128> whole_number(const ParsedNumber& parsed) {
  if (parsed.is_integer()) return parse_integer(parsed.sql());
  const std::string_view sql = parsed.sql();
  const size_t exponent_at = std::min(sql.find_first_of("eE"), sql.size());
  const Int128 exponent = parsed.has_exponent ? parse_integer(sql.substr(exponent_at + 1)).value_or(-1000) : 0;
  Int128 places = static_cast<Int128>(parsed.fraction_digits) - exponent;
  for (size_t i = exponent_at; i > 0 && places > 0; --i) {
    if (sql[i - 1] >= '1' && sql[i - 1] <= '9') return std::nullopt;
    places -= sql[i - 1] == '0';
  }
  return parse_decimal(sql, Type::decimal(max_decimal_digits, 0));
}

/// For the types that files spell as SQL does.
std::optional<Value> read_as_literal(std::string_view text, Type type) {
  try {
    return parse_value(text, type);
  } catch (const Error& error) {
    if (!is_data_error(error)) throw;
    return std::nullopt;
  }
}

std::optional<Value> read_json_array(std::string_view json, Type type) {
  const auto valid = read_as_literal(json, TypeId::Jsonb);
  if (!valid) return std::nullopt;
  ElementTexts elements;
  for (JsonItems items(valid->as<std::string_view>()); items.next();) {
    const JsonKind kind = type.element().is_json() ? JsonKind::Object : json_kind(items.value());
    elements.push_back(
        kind == JsonKind::Null
            ? std::nullopt
            : std::optional(kind == JsonKind::String ? json_string_value(items.value()) : std::string(items.value())));
  }
  return read_as_literal(join_array_text(elements), type);
}

std::optional<Value> read_number(std::string_view text, Type type, char decimal_mark) {
  ParsedNumber parsed;
  if (!parsed.read(text, decimal_mark)) return std::nullopt;
  if (type.id == TypeId::Double) return value_of(type, parse_double(parsed.sql()));
  if (type.id == TypeId::Decimal) return value_of(type, parse_decimal(parsed.sql(), type));
  if (type.id == TypeId::Numeric) return read_as_literal(parsed.sql(), type);
  const std::optional<Int128> number = whole_number(parsed);
  const bool fits = number && (type.id == TypeId::HugeInt ||
                               (type.id == TypeId::BigInt && *number == static_cast<int64_t>(*number)) ||
                               (type.id == TypeId::Integer && *number == static_cast<int32_t>(*number)) ||
                               *number == static_cast<int16_t>(*number));
  return fits ? value_of(type, number) : std::nullopt;
}

std::optional<Value> time_value(const ParsedTimestamp& parsed, Type type, DateOrder order) {
  const std::optional<int64_t> timestamp = parsed.timestamp(order);
  if (type.is_timestamp() || !timestamp) return value_of(type, timestamp);
  return *timestamp % microseconds_per_day == 0 ? std::optional(Value::of(type, *timestamp / microseconds_per_day))
                                                : std::nullopt;
}

ParsedValue read_time(std::string_view text, Type type, const Spelling& spelling) {
  std::optional<ParsedTimestamp> parsed = read_timestamp(text, spelling.date_pattern);
  if (!parsed && text.size() == 8) parsed = read_timestamp(text, "%Y%m%d");
  if (!parsed)
    return {value_of(type, type.id == TypeId::Date ? parse_date(text)
                           : type.has_zone()       ? parse_timestamp_in(text, {})
                                                   : parse_timestamp(text))};
  const bool order_matters = parsed->days[0] != parsed->days[1] || parsed->days[0] != parsed->days[2];
  if (order_matters && !spelling.date_order) return {.is_undecided = true};
  return {time_value(*parsed, type, spelling.date_order.value_or(DateOrder::DayFirst))};
}

}  // namespace

bool FieldRules::means_null(std::string_view text) const {
  return text.empty() || (null_text ? text == trimmed(*null_text) : is_null_word(text));
}

ParsedValue read_value(std::string_view text, Type type, const Spelling& spelling) {
  if (type.id == TypeId::Array && json_kind(text) == JsonKind::Array) return {read_json_array(text, type)};
  if (type.id == TypeId::Boolean) return {value_of(type, parse_boolean(text))};
  if (type.id == TypeId::Date || type.is_timestamp()) return read_time(text, type, spelling);
  if (!type.is_numeric()) return {read_as_literal(text, type)};
  ParsedValue reading{read_number(text, type, spelling.decimal_mark.value_or('.'))};
  if (!spelling.decimal_mark && reading.value != read_number(text, type, ',')) return {.is_undecided = true};
  return reading;
}

ValueError value_error(std::string_view text, Type type, const Spelling& spelling) {
  const std::string invalid = fmt::format("{} is not a valid {}", shown(text), type.name());
  if (type.is_numeric()) {
    const char mark = spelling.decimal_mark.value_or('.');
    ParsedNumber parsed;
    if (parsed.read(text, mark) && !parsed.is_word && (parsed.is_integer() || !type.is_integer())) {
      return {sqlstate::numeric_out_of_range, fmt::format("{} is out of range for {}", shown(text), type.name())};
    }
    const bool other_mark_reads = read_number(text, type, mark == '.' ? ',' : '.').has_value();
    const std::string hint = fmt::format(" with a decimal {}; see the option decimal", mark == '.' ? "point" : "comma");
    return {sqlstate::invalid_text_representation, other_mark_reads ? invalid + hint : invalid};
  }
  if (type.id != TypeId::Date && !type.is_timestamp()) return {sqlstate::invalid_text_representation, invalid};
  if (type.id == TypeId::Date && read_value(text, TypeId::Timestamp, spelling).value) {
    return {sqlstate::invalid_datetime_format, invalid + ", as it has a time of day"};
  }
  std::string format = spelling.date_pattern;
  if (format.empty() && spelling.date_order) format = date_order_names[static_cast<size_t>(*spelling.date_order)];
  return {sqlstate::invalid_datetime_format, fmt::format("{}{}; see the option date_format", invalid,
                                                         format.empty() ? "" : " in the format " + shown(format))};
}

}  // namespace coppice::ingest

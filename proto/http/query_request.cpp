#include "proto/http/query_request.h"

#include <algorithm>
#include <array>

#include "common/runtime/error.h"
#include "common/text/names.h"
#include "common/text/value_text.h"
#include "proto/http/json.h"

namespace coppice::proto {
namespace {

using Kind = Json::Kind;

Value number_of(std::string_view text) {
  if (const auto integer = parse_integer(text)) {
    return Value::of(*integer == static_cast<int64_t>(*integer) ? TypeId::BigInt : TypeId::HugeInt, *integer);
  }
  const size_t point = text.find('.');
  if (point != std::string_view::npos && text.find_first_of("eE") == std::string_view::npos) {
    const size_t scale = text.size() - point - 1;
    const size_t digits = point - text.find_first_not_of("-0") + scale;
    if (digits <= max_decimal_digits) return parse_value(text, Type::decimal(digits, scale));
  }
  return parse_value(text, TypeId::Double);
}

Value parameter_of(const Json& value, size_t number) {
  switch (value.kind) {
    case Kind::Null:
      return {};
    case Kind::Boolean:
      return Value::boolean(value.text == "true");
    case Kind::Number:
      return number_of(value.text);
    case Kind::String:
      return Value::text(value.text);
    default:
      throw Error(sqlstate::invalid_parameter_value, "parameter ${} must be a string, a number, a boolean or null",
                  number);
  }
}

void check_members(const Json& request) {
  static const std::array<std::string, 3> known{"sql", "params", "settings"};
  for (const Json& member : request.items) {
    if (std::ranges::find(known, member.key) == known.end()) {
      throw Error(sqlstate::invalid_parameter_value, "a query request has no member \"{}\"{}", member.key,
                  suggestion_for(member.key, known));
    }
    if (&request[member.key] != &member) {
      throw Error(sqlstate::invalid_parameter_value, "\"{}\" is given twice", member.key);
    }
  }
}

const std::vector<Json>& items_of(const Json& member, Kind kind) {
  if (member.kind != kind && member.kind != Kind::Null) {
    throw Error(sqlstate::invalid_parameter_value, "\"{}\" must be an {}", member.key,
                kind == Kind::Array ? "array" : "object");
  }
  return member.items;
}

}  // namespace

QueryRequest parse_query_request(std::string_view body) {
  const Json json = parse_json(body);
  if (json.kind == Kind::Object) check_members(json);
  if (json["sql"].kind != Kind::String) {
    throw Error(sqlstate::invalid_parameter_value, "the request must be an object with a string \"sql\"");
  }
  QueryRequest request{json["sql"].text};
  for (const Json& value : items_of(json["params"], Kind::Array)) {
    request.parameters.push_back(parameter_of(value, request.parameters.size() + 1));
  }
  for (const Json& setting : items_of(json["settings"], Kind::Object)) {
    if (setting.kind != Kind::String && setting.kind != Kind::Number) {
      throw Error(sqlstate::invalid_parameter_value, "setting \"{}\" must be a string or a number", setting.key);
    }
    request.settings.emplace_back(setting.key, setting.text);
  }
  return request;
}

}  // namespace coppice::proto

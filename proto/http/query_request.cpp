#include "proto/http/query_request.h"

#include <algorithm>
#include <array>

#include "common/runtime/error.h"
#include "common/text/array_text.h"
#include "common/text/json.h"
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
  const auto exact = parse_exact_number(text);
  return exact ? *exact : parse_value(text, TypeId::Numeric);
}

std::string json_text_of(const Json& value) {
  std::string text;
  if (value.kind == Kind::String) append_json_string(text, value.text);
  if (value.kind != Kind::Array && value.kind != Kind::Object)
    return value.kind == Kind::Null ? "null" : value.kind == Kind::String ? text : value.text;
  for (const Json& item : value.items) {
    if (!text.empty()) text += ", ";
    if (value.kind == Kind::Object) append_json_string(text, item.key);
    text.append(value.kind == Kind::Object ? ": " : "").append(json_text_of(item));
  }
  return value.kind == Kind::Array ? '[' + text + ']' : '{' + text + '}';
}

/// An array of numbers has their type. Any other is text, which takes its type from its context.
Value array_of(const Json& array) {
  ElementTexts elements;
  bool are_numbers = true;
  bool are_integers = true;
  for (const Json& item : array.items) {
    elements.push_back(item.kind == Kind::Null
                           ? std::nullopt
                           : std::optional(item.kind == Kind::String ? item.text : json_text_of(item)));
    are_numbers = are_numbers && (item.kind == Kind::Number || item.kind == Kind::Null);
    are_integers = are_integers && (item.kind != Kind::Number || number_of(item.text).type().id == TypeId::BigInt);
  }
  const bool is_typed = are_numbers && std::ranges::count(array.items, Kind::Number, &Json::kind) > 0;
  return parse_value(join_array_text(elements),
                     is_typed ? Type::array_of(are_integers ? TypeId::BigInt : TypeId::Numeric) : TypeId::Varchar);
}

Value parameter_of(const Json& value) {
  switch (value.kind) {
    case Kind::Null:
      return {};
    case Kind::Boolean:
      return Value::boolean(value.text == "true");
    case Kind::Number:
      return number_of(value.text);
    case Kind::String:
      return Value::text(value.text);
    case Kind::Array:
      return array_of(value);
    default:
      return Value::text(json_text_of(value));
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
    request.parameters.push_back(parameter_of(value));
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

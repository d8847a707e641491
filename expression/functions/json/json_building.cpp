// The operators and functions that make JSON and JSONB.
#include <algorithm>
#include <cmath>

#include "common/text/json.h"
#include "common/text/text_cursor.h"
#include "common/text/value_text.h"
#include "common/types/array.h"
#include "expression/functions/families.h"
#include "expression/functions/json/json_path.h"
#include "expression/functions/row_by_row.h"
#include "expression/functions/time/times.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"

namespace coppice::expression {
namespace {

using JsonText = std::string_view;

/// Appends a row of any type as JSON. A timestamp is written as ISO 8601 has it.
void append_as_json(std::string& out, const Vector& values, size_t row) {
  const Type type = values.type();
  if (values.is_null(row)) {
    out += "null";
  } else if (type.id == TypeId::Array) {
    const Vector elements = elements_of(values.data<JsonText>()[row], type.element());
    out += '[';
    for (size_t i = 0; i < elements.size(); ++i) append_as_json(out.append(i == 0 ? "" : ","), elements, i);
    out += ']';
  } else if (std::string buffer;
             type.is_json() || type.id == TypeId::Boolean ||
             (type.is_numeric() && (type.id != TypeId::Double || std::isfinite(values.data<double>()[row])))) {
    out += value_text(values, row, buffer);
  } else {
    std::string text(value_text(values, row, buffer));
    if (type.is_timestamp()) text[text.find(' ')] = 'T';
    if (type.id == TypeId::TimestampTz && text[text.size() - 3] != ':') text += ":00";
    append_json_string(out, text);
  }
}

/// The arguments are a value and the session's zone.
std::optional<Type> bind_to_json(Exprs& arguments) {
  if (arguments.size() == 1)
    arguments.push_back(arguments[0]->type.has_zone() ? make_session_zone() : make_constant(Value::text("UTC")));
  if (arguments.size() != 2 || !is_passable(*arguments[1], TypeId::Varchar)) return std::nullopt;
  if (is_adaptable(*arguments[0])) arguments[0] = make_cast(arguments[0], TypeId::Varchar);
  arguments[1] = make_cast(arguments[1], TypeId::Varchar);
  return TypeId::Json;
}

Vector convert_to_json(const Invocation& call) {
  const Vector& values = call.arguments[0];
  ZoneArgument<1> zone(call);
  return compute_byte_rows(call, [&](std::string& out, size_t row) {
    append_as_json(out, values.retyped(values.type().in_zone(zone.at(row).id())), row_in(values, row));
    return true;
  });
}

/// Every value becomes JSON, and every key text.
template <bool is_object>
std::optional<Type> bind_json_items(Exprs& arguments) {
  if (is_object && arguments.size() % 2 != 0)
    throw Error(sqlstate::invalid_parameter_value, "a JSON object needs a value after each key");
  for (size_t i = 0; i < arguments.size(); ++i) {
    ExprPtr& argument = arguments[i];
    argument = is_object && i % 2 == 0    ? make_cast(argument, TypeId::Varchar)
               : argument->type.is_json() ? argument
                                          : make_call("to_json", {argument});
  }
  return TypeId::Json;
}

template <bool is_object>
Vector build_json(const Invocation& call) {
  return compute_byte_rows(call, [&](std::string& out, size_t row) {
    out += is_object ? '{' : '[';
    for (size_t i = 0; i < call.arguments.size(); ++i) {
      const Vector& item = call.arguments[i];
      const bool is_key = is_object && i % 2 == 0;
      if (is_key && item.is_null(row_in(item, row)))
        throw Error(sqlstate::null_value_not_allowed, "the key of a JSON object cannot be NULL");
      append_as_json(out.append(i == 0 ? "" : is_object && !is_key ? " : " : ", "), item, row_in(item, row));
    }
    out += is_object ? '}' : ']';
    return true;
  });
}

/// Writes `json` in the form of a JSONB. Validating it bounds how deep a value can grow.
JsonText normalized(TextWriter& out, JsonText json) {
  out.append(parse_value(json, TypeId::Jsonb).as<JsonText>());
  return out.finish();
}

/// Collects the items of an array or an object.
class JsonContainer {
 public:
  explicit JsonContainer(bool is_object) : text_(is_object ? "{" : "[") {}

  /// `key` is in its quotes, and empty in an array.
  void add(JsonText key, JsonText value) {
    text_.append(text_.size() > 1 ? "," : "").append(key).append(key.empty() ? "" : ":").append(value);
  }
  std::string finish() const { return text_ + (text_[0] == '{' ? '}' : ']'); }

 private:
  std::string text_;
};

/// Two objects are merged. Otherwise anything that is not an array counts as an array of one element.
JsonText concatenate_json(TextWriter& out, JsonText first, JsonText second) {
  const bool merges = json_kind(first) == JsonKind::Object && json_kind(second) == JsonKind::Object;
  JsonContainer result(merges);
  for (const JsonText part : {first, second}) {
    if (!merges && json_kind(part) != JsonKind::Array) {
      result.add({}, part);
      continue;
    }
    for (JsonItems items(part); items.next();) result.add(items.key(), items.value());
  }
  return normalized(out, result.finish());
}

/// `||` also joins texts, so one operand must be a JSONB already.
std::optional<Type> bind_json_concatenation(Exprs& operands) {
  const auto is_jsonb = [](const ExprPtr& x) { return x->type.id == TypeId::Jsonb; };
  if (operands.size() != 2 || std::ranges::none_of(operands, is_jsonb) || !shared_type(operands)) return std::nullopt;
  cast_all(operands, TypeId::Jsonb);
  return TypeId::Jsonb;
}

JsonText without_items(TextWriter& out, JsonText json, const std::function<bool(const JsonItems&)>& is_removed) {
  if (json_kind(json) < JsonKind::Array)
    throw Error(sqlstate::invalid_parameter_value, "cannot delete from a JSON scalar");
  JsonContainer result(json_kind(json) == JsonKind::Object);
  for (JsonItems items(json); items.next();) {
    if (!is_removed(items)) result.add(items.key(), items.value());
  }
  return normalized(out, result.finish());
}

/// Removes a member of an object, or the equal strings of an array.
JsonText without_key(TextWriter& out, JsonText json, std::string_view key) {
  std::string quoted;
  append_json_string(quoted, key);
  return without_items(
      out, json, [&](const JsonItems& item) { return (item.key().empty() ? item.value() : item.key()) == quoted; });
}

JsonText without_keys(TextWriter& out, JsonText json, std::string_view array) {
  const Vector keys = elements_of(array, types::varchar);
  for (size_t i = 0; i < keys.size(); ++i)
    json = keys.is_null(i) ? json : without_key(out, json, keys.data<JsonText>()[i]);
  return json;
}

JsonText without_element(TextWriter& out, JsonText json, int64_t position) {
  if (json_kind(json) == JsonKind::Object)
    throw Error(sqlstate::invalid_parameter_value, "cannot delete from a JSON object by position");
  const auto element = json_element(json, position);
  return without_items(out, json,
                       [&](const JsonItems& item) { return element && item.value().data() == element->data(); });
}

/// Adds `value` to a container that lacks `step`. A position outside an array means its nearer end.
std::string with_new_item(JsonText container, std::string_view step, JsonText value) {
  JsonContainer result(json_kind(container) == JsonKind::Object);
  std::string key;
  if (json_kind(container) == JsonKind::Object) append_json_string(key, step);
  const bool goes_first = key.empty() && parse_value(step, TypeId::Integer).as<int64_t>() < 0;
  if (goes_first) result.add(key, value);
  for (JsonItems items(container); items.next();) result.add(items.key(), items.value());
  if (!goes_first) result.add(key, value);
  return result.finish();
}

JsonText set_at_path(TextWriter& out, JsonText json, std::string_view path, JsonText value, int64_t creates) {
  if (json_kind(json) < JsonKind::Array)
    throw Error(sqlstate::invalid_parameter_value, "cannot set a path in a JSON scalar");
  const Vector steps = elements_of(path, types::varchar);
  if (steps.size() == 0) return json;
  JsonText target = json;
  std::string replacement(value);
  for (size_t i = 0; i < steps.size(); ++i) {
    if (steps.is_null(i)) throw Error(sqlstate::null_value_not_allowed, "a step of a JSON path cannot be NULL");
    if (const auto found = json_step(target, steps.data<JsonText>()[i])) {
      target = *found;
    } else if (creates != 0 && i + 1 == steps.size() && json_kind(target) >= JsonKind::Array) {
      replacement = with_new_item(target, steps.data<JsonText>()[i], value);
    } else {
      return json;
    }
  }
  return normalized(out,
                    std::string(json.begin(), target.begin()).append(replacement).append(target.end(), json.end()));
}

JsonText without_path(TextWriter& out, JsonText json, std::string_view path) {
  if (json_kind(json) < JsonKind::Array)
    throw Error(sqlstate::invalid_parameter_value, "cannot delete from a JSON scalar");
  const Vector steps = elements_of(path, types::varchar);
  JsonText parent = json;
  std::optional<JsonText> target;
  for (size_t i = 0; i < steps.size(); ++i) {
    if (steps.is_null(i)) throw Error(sqlstate::null_value_not_allowed, "a step of a JSON path cannot be NULL");
    parent = target.value_or(json);
    target = json_step(parent, steps.data<JsonText>()[i]);
    if (!target) break;
  }
  if (!target) return json;
  const JsonText rest =
      without_items(out, parent, [&](const JsonItems& item) { return item.value().data() == target->data(); });
  return normalized(out, std::string(json.begin(), parent.begin()).append(rest).append(parent.end(), json.end()));
}

void append_indented(TextWriter& out, JsonText json, size_t depth) {
  if (json_kind(json) < JsonKind::Array) return out.append(json);
  out.append(json.front());
  std::string_view separator = "\n";
  for (JsonItems items(json); items.next();) {
    out.append(std::exchange(separator, ",\n"));
    out.append_repeated("    ", depth + 1);
    out.append(items.key());
    out.append(items.key().empty() ? "" : ": ");
    append_indented(out, items.value(), depth + 1);
  }
  out.append('\n');
  out.append_repeated("    ", depth);
  out.append(json.back());
}

JsonText indented(TextWriter& out, JsonText json) {
  append_indented(out, json, 0);
  return out.finish();
}

std::string without_null_members(JsonText json) {
  if (json_kind(json) < JsonKind::Array) return std::string(TextCursor(json).rest());
  JsonContainer result(json_kind(json) == JsonKind::Object);
  for (JsonItems items(json); items.next();) {
    if (items.key().empty() || json_kind(items.value()) != JsonKind::Null)
      result.add(items.key(), without_null_members(items.value()));
  }
  return result.finish();
}

JsonText strip_nulls(TextWriter& out, JsonText json) {
  // json_build_array can nest without limit. Validating bounds the recursion.
  out.append(without_null_members(parse_value(json, TypeId::Json).as<JsonText>()));
  return out.finish();
}

JsonText strip_binary_nulls(TextWriter& out, JsonText json) {
  return normalized(out, without_null_members(json));
}

ExprPtr as_jsonb(std::string_view function, const Exprs& arguments) {
  return make_cast(make_call(function, arguments), TypeId::Jsonb);
}

}  // namespace

Functions json_building_functions() {
  using namespace types;
  return {
      {.name = "to_json",
       .kernel = convert_to_json,
       .can_fail = ZoneArgument<1>::varies,
       .bind = bind_to_json,
       .prepare = ZoneArgument<1>::prepare},
      {.name = "json_build_array", .kernel = build_json<false>, .bind = bind_json_items<false>, .strict = false},
      {.name = "json_build_object",
       .kernel = build_json<true>,
       .can_fail = on_some_input,
       .bind = bind_json_items<true>,
       .strict = false},
      {.name = "to_jsonb", .expand = [](const Exprs& arguments) { return as_jsonb("to_json", arguments); }},
      {.name = "jsonb_build_array",
       .expand = [](const Exprs& arguments) { return as_jsonb("json_build_array", arguments); }},
      {.name = "jsonb_build_object",
       .expand = [](const Exprs& arguments) { return as_jsonb("json_build_object", arguments); }},
      {.name = "||",
       .kernel = row_by_row<concatenate_json>,
       .can_fail = on_some_input,
       .bind = bind_json_concatenation},
      {"-", {jsonb, varchar}, jsonb, row_by_row<without_key>, on_some_input},
      {"-", {jsonb, varchar_array}, jsonb, row_by_row<without_keys>, on_some_input},
      {"-", {jsonb, bigint}, jsonb, row_by_row<without_element>, on_some_input},
      {.name = "jsonb_set",
       .parameters = {jsonb, varchar_array, jsonb, boolean},
       .result = jsonb,
       .kernel = row_by_row<set_at_path>,
       .can_fail = on_some_input,
       .defaults = {Value::boolean(true)},
       .parameter_names = {"jsonb_in", "path", "replacement", "create_if_missing"}},
      {"#-", {jsonb, varchar_array}, jsonb, row_by_row<without_path>, on_some_input},
      {"jsonb_pretty", {jsonb}, varchar, row_by_row<indented>},
      {"json_strip_nulls", {json}, json, row_by_row<strip_nulls>},
      {"jsonb_strip_nulls", {jsonb}, jsonb, row_by_row<strip_binary_nulls>},
  };
}

}  // namespace coppice::expression

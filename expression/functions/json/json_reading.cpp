// The operators and functions that look into JSON and JSONB.
#include <algorithm>
#include <array>

#include "common/text/json.h"
#include "common/text/text_cursor.h"
#include "common/text/value_text.h"
#include "common/types/array.h"
#include "expression/functions/families.h"
#include "expression/functions/json/json_path.h"
#include "expression/functions/row_by_row.h"
#include "expression/tree/build.h"
#include "expression/tree/coercion.h"

namespace coppice::expression {
namespace {

using Json = std::string_view;
using MaybeJson = std::optional<Json>;

/// The SQL text of a value: a string without its quotes, and NULL for `null`.
MaybeJson unquoted_json(TextWriter& out, MaybeJson json) {
  if (!json || json_kind(*json) == JsonKind::Null) return std::nullopt;
  if (json_kind(*json) != JsonKind::String) return json;
  if (json->size() >= 2 && json->find('\\') == Json::npos) return json->substr(1, json->size() - 2);
  out.append(json_string_value(*json));
  return out.finish();
}

MaybeJson json_at_path(Json json, std::string_view path) {
  const Vector steps = elements_of(path, types::varchar);
  MaybeJson found = TextCursor(json).rest();
  for (size_t i = 0; found && i < steps.size(); ++i)
    found = steps.is_null(i) ? std::nullopt : json_step(*found, steps.data<Json>()[i]);
  return found;
}

/// PostgreSQL treats a JSONB scalar as an array of one element here.
MaybeJson jsonb_element(Json json, int64_t position) {
  return json_kind(json) < JsonKind::Array && (position == 0 || position == -1) ? json : json_element(json, position);
}

template <auto find, typename Step, bool as_text>
MaybeJson extract_json(TextWriter& out, Json json, Step step) {
  return as_text ? unquoted_json(out, find(json, step)) : find(json, step);
}

/// Loaded files keep nested JSON as text, so the operators take that too.
ExprPtr with_text_as_json(std::string_view symbol, const Exprs& operands) {
  if (operands.size() != 2 || operands[0]->type.id != TypeId::Varchar) return nullptr;
  return make_call(symbol, {make_cast(operands[0], TypeId::Json), operands[1]});
}

template <TypeId type, bool as_text>
ExprPtr expand_extract_path(const Exprs& arguments) {
  if (arguments.size() < 2) return nullptr;
  Exprs steps(arguments.begin() + 1, arguments.end());
  cast_all(steps, TypeId::Varchar);
  return make_call(as_text ? "#>>" : "#>", {make_cast(arguments[0], type), make_call("array_of", std::move(steps))});
}

Json name_of_kind(JsonKind kind) {
  return std::to_array<Json>({"null", "boolean", "number", "string", "array", "object"})[static_cast<size_t>(kind)];
}

Json json_type_name(TextWriter& /*out*/, Json json) {
  return name_of_kind(json_kind(json));
}

JsonItems items_of_kind(Json json, JsonKind kind) {
  if (json_kind(json) == kind) return JsonItems(json);
  throw Error(sqlstate::invalid_parameter_value, "the function needs a JSON {}, but the value is of the type {}",
              name_of_kind(kind), name_of_kind(json_kind(json)));
}

int64_t json_length(Json json) {
  int64_t length = 0;
  for (JsonItems items = items_of_kind(json, JsonKind::Array); items.next();) ++length;
  return length;
}

enum class ItemPart : uint8_t { Key, Value, ValueText };

/// One part of each item of an array or an object, as an SQL array.
template <JsonKind kind, ItemPart part>
Json json_item_array(TextWriter& out, Json json) {
  std::string array;
  for (JsonItems items = items_of_kind(json, kind); items.next();) {
    const MaybeJson item = part == ItemPart::Value
                               ? items.value()
                               : unquoted_json(out, part == ItemPart::Key ? items.key() : items.value());
    append_element(array, item ? Value::text(*item) : Value());
  }
  out.append(array);
  return out.finish();
}

bool any_json_item(Json json, const std::function<bool(const JsonItems&)>& test) {
  for (JsonItems items(json); items.next();) {
    if (test(items)) return true;
  }
  return false;
}

/// Both are normalized, so only equal numbers can be spelled differently.
bool contains_part(Json whole, Json part) {
  const JsonKind kind = json_kind(part);
  if (kind != json_kind(whole)) return false;
  if (kind == JsonKind::Number && whole != part)
    return (parse_numeric(whole).value_or(Numeric()) - parse_numeric(part).value_or(Numeric())).sign() == 0;
  if (kind < JsonKind::Array) return whole == part;
  for (JsonItems wanted(part); wanted.next();) {
    if (!any_json_item(whole, [&](const JsonItems& item) {
          return item.key() == wanted.key() && contains_part(item.value(), wanted.value());
        }))
      return false;
  }
  return true;
}

/// At the top level, an array also contains each of its scalars.
bool json_contains(Json whole, Json part) {
  if (json_kind(whole) != JsonKind::Array || json_kind(part) >= JsonKind::Array) return contains_part(whole, part);
  return any_json_item(whole, [&](const JsonItems& item) { return contains_part(item.value(), part); });
}

/// Whether `key` is a key of the object, a string in the array, or the string itself.
bool json_has_key(Json json, std::string_view key) {
  if (json_kind(json) == JsonKind::Object) return json_member(json, key).has_value();
  std::string quoted;
  append_json_string(quoted, key);
  return json_contains(json, quoted);
}

template <bool all>
bool json_has_keys(Json json, std::string_view array) {
  const Vector keys = elements_of(array, types::varchar);
  for (size_t i = 0; i < keys.size(); ++i) {
    if (!keys.is_null(i) && json_has_key(json, keys.data<Json>()[i]) != all) return !all;
  }
  return all;
}

/// Appends bytes that sort as PostgreSQL sorts JSONB: by kind, then containers by their size, and then item by item.
void append_json_key(std::string& out, Json json) {
  // In the order of JsonKind.
  constexpr std::string_view ranks = "143256";
  const JsonKind kind = json_kind(json);
  out += ranks[static_cast<size_t>(kind)];
  if (kind == JsonKind::Number) return append_text_element(out, parse_numeric(json).value_or(Numeric()).encoded());
  if (kind < JsonKind::Array)
    return append_text_element(out, kind == JsonKind::String ? json_string_value(json) : json);
  int64_t size = 0;
  for (JsonItems items(json); items.next();) ++size;
  append_element(out, Value::bigint(size));
  for (JsonItems items(json); items.next();) {
    append_text_element(out, json_string_value(items.key()));
    append_json_key(out, items.value());
  }
}

Json json_sort_key(TextWriter& out, Json json) {
  std::string key;
  // PostgreSQL puts an empty array before everything else, but only at the top level.
  if (json != "[]") append_json_key(key, json);
  out.append(key);
  return out.finish();
}

/// The functions that JSON and JSONB both have.
void add_json_readers(Type type, Functions& functions) {
  using namespace types;
  using enum ItemPart;
  const bool is_binary = type == jsonb;
  // Only JSON can hold an escape that is no character.
  const auto can_fail = is_binary ? nullptr : on_some_input;
  const Type parts = Type::array_of(type);
  functions.insert(
      functions.end(),
      {
          {"->", {type, varchar}, type, row_by_row<extract_json<json_member, Json, false>>, can_fail},
          {"->",
           {type, bigint},
           type,
           is_binary ? row_by_row<extract_json<jsonb_element, int64_t, false>>
                     : row_by_row<extract_json<json_element, int64_t, false>>,
           can_fail},
          {"->>", {type, varchar}, varchar, row_by_row<extract_json<json_member, Json, true>>, can_fail},
          {"->>",
           {type, bigint},
           varchar,
           is_binary ? row_by_row<extract_json<jsonb_element, int64_t, true>>
                     : row_by_row<extract_json<json_element, int64_t, true>>,
           can_fail},
          {"#>", {type, varchar_array}, type, row_by_row<extract_json<json_at_path, Json, false>>, can_fail},
          {"#>>", {type, varchar_array}, varchar, row_by_row<extract_json<json_at_path, Json, true>>, can_fail},
          {is_binary ? "jsonb_typeof" : "json_typeof", {type}, varchar, row_by_row<json_type_name>},
          {is_binary ? "jsonb_array_length" : "json_array_length",
           {type},
           integer,
           row_by_row<json_length>,
           on_some_input},
          // The binder unnests these for json_array_elements, json_each and the like.
          {"json_elements", {type}, parts, row_by_row<json_item_array<JsonKind::Array, Value>>, on_some_input},
          {"json_element_texts",
           {type},
           varchar_array,
           row_by_row<json_item_array<JsonKind::Array, ValueText>>,
           on_some_input},
          {"json_keys", {type}, varchar_array, row_by_row<json_item_array<JsonKind::Object, Key>>, on_some_input},
          {"json_values", {type}, parts, row_by_row<json_item_array<JsonKind::Object, Value>>, on_some_input},
          {"json_value_texts",
           {type},
           varchar_array,
           row_by_row<json_item_array<JsonKind::Object, ValueText>>,
           on_some_input},
      });
}

}  // namespace

Functions json_reading_functions() {
  using namespace types;
  Functions functions;
  add_json_readers(json, functions);
  add_json_readers(jsonb, functions);
  functions.insert(
      functions.end(),
      {
          {.name = "->", .expand = [](const Exprs& operands) { return with_text_as_json("->", operands); }},
          {.name = "->>", .expand = [](const Exprs& operands) { return with_text_as_json("->>", operands); }},
          {.name = "#>", .expand = [](const Exprs& operands) { return with_text_as_json("#>", operands); }},
          {.name = "#>>", .expand = [](const Exprs& operands) { return with_text_as_json("#>>", operands); }},
          {.name = "json_extract_path", .expand = expand_extract_path<TypeId::Json, false>},
          {.name = "json_extract_path_text", .expand = expand_extract_path<TypeId::Json, true>},
          {.name = "jsonb_extract_path", .expand = expand_extract_path<TypeId::Jsonb, false>},
          {.name = "jsonb_extract_path_text", .expand = expand_extract_path<TypeId::Jsonb, true>},
          {"jsonb_key", {jsonb}, bytea, row_by_row<json_sort_key>},
          {"@>", {jsonb, jsonb}, boolean, row_by_row<json_contains>},
          {"?", {jsonb, varchar}, boolean, row_by_row<json_has_key>},
          {"?|", {jsonb, varchar_array}, boolean, row_by_row<json_has_keys<false>>},
          {"?&", {jsonb, varchar_array}, boolean, row_by_row<json_has_keys<true>>},
      });
  return functions;
}

}  // namespace coppice::expression

#include "expression/functions/json/json_path.h"

#include "common/text/json.h"
#include "common/text/value_text.h"

namespace coppice::expression {

std::optional<std::string_view> json_member(std::string_view json, std::string_view key) {
  std::optional<std::string_view> found;
  for (JsonItems items(json); items.next();) {
    if (items.has_key(key)) found = items.value();
  }
  return found;
}

std::optional<std::string_view> json_element(std::string_view json, int64_t position) {
  if (json_kind(json) != JsonKind::Array) return std::nullopt;
  if (position < 0) {
    for (JsonItems items(json); items.next();) ++position;
  }
  for (JsonItems items(json); position >= 0 && items.next(); --position) {
    if (position == 0) return items.value();
  }
  return std::nullopt;
}

std::optional<std::string_view> json_step(std::string_view json, std::string_view step) {
  if (json_kind(json) == JsonKind::Object) return json_member(json, step);
  const auto position = parse_integer(step);
  return position && *position == static_cast<int32_t>(*position) ? json_element(json, static_cast<int64_t>(*position))
                                                                  : std::nullopt;
}

}  // namespace coppice::expression

#include "engine/settings.h"

#include <array>
#include <charconv>
#include <cmath>

#include "common/error.h"
#include "common/names.h"

namespace coppice::engine {
namespace {

enum class Setting : uint8_t { Cubes, Bitmaps, Timeout };

constexpr std::array<std::string_view, 3> preference_names{"auto", "off", "prefer"};

Setting find_setting(std::string_view name) {
  const auto known = Settings::names();
  for (size_t i = 0; i < known.size(); ++i) {
    if (same_name(name, known[i])) return static_cast<Setting>(i);
  }
  throw Error(sqlstate::undefined_object, "no setting \"{}\"{}", name, suggestion_for(name, known));
}

planner::Preference parse_preference(std::string_view name, std::string_view value) {
  for (size_t i = 0; i < preference_names.size(); ++i) {
    if (same_name(value, preference_names[i])) return static_cast<planner::Preference>(i);
  }
  throw Error(sqlstate::invalid_parameter_value, "{} must be auto, off or prefer, not \"{}\"", name, value);
}

std::chrono::milliseconds parse_timeout(std::string_view value) {
  constexpr double longest = 1e15;
  double number = 0;
  const auto [end, error] = std::from_chars(value.begin(), value.end(), number);
  if (error != std::errc() || end != value.end() || !(number >= 0)) {
    throw Error(sqlstate::invalid_parameter_value, "timeout_ms must be a number of 0 or more, not \"{}\"", value);
  }
  return std::chrono::milliseconds(static_cast<int64_t>(std::ceil(std::min(number, longest))));
}

}  // namespace

std::span<const std::string> Settings::names() {
  static const std::array<std::string, 3> all{"cubes", "bitmaps", "timeout_ms"};
  return all;
}

void Settings::set(std::string_view name, std::string_view value) {
  const Setting setting = find_setting(name);
  if (setting == Setting::Timeout) {
    timeout = parse_timeout(value);
  } else {
    (setting == Setting::Cubes ? paths.cubes : paths.bitmaps) = parse_preference(name, value);
  }
}

void Settings::reset(std::string_view name) {
  if (find_setting(name) == Setting::Timeout) {
    timeout.reset();
  } else {
    set(name, "auto");
  }
}

std::string Settings::get(std::string_view name) const {
  const Setting setting = find_setting(name);
  if (setting == Setting::Timeout) return timeout ? std::to_string(timeout->count()) : "default";
  return std::string(preference_names[static_cast<size_t>(setting == Setting::Cubes ? paths.cubes : paths.bitmaps)]);
}

}  // namespace coppice::engine

#include "engine/session/settings.h"

#include <array>

#include "common/runtime/error.h"
#include "common/text/names.h"
#include "common/text/quantity.h"
#include "common/text/value_text.h"
#include "engine/session/driver_settings.h"

namespace coppice::engine {
namespace {

enum class Setting : uint8_t { Cubes, Bitmaps, Timeout };

constexpr std::array<std::string_view, 3> preference_names{"auto", "off", "prefer"};

Setting find_setting(std::string_view name) {
  if (same_name(name, "statement_timeout")) return Setting::Timeout;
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
  const auto count = parse_quantity(value, {{"", 1}, {"ms", 1}, {"s", 1e3}, {"min", 6e4}, {"h", 36e5}});
  if (!count) {
    throw Error(sqlstate::invalid_parameter_value, "timeout_ms must be a number of 0 or more, not \"{}\"", value);
  }
  return std::chrono::milliseconds(*count);
}

}  // namespace

std::span<const std::string> Settings::names() {
  static const std::array<std::string, 3> all{"cubes", "bitmaps", "timeout_ms"};
  return all;
}

void Settings::set(std::string_view name, std::string_view value) {
  if (same_name(name, "timezone")) {
    time_zone = TimeZone::of_setting(value);
    // Drivers parse the name, so one that they sent is given back as it came, apart from its letter case.
    const std::string known = time_zone.name();
    of_driver["TimeZone"] =
        time_zone.is_utc() || parse_double(value) || same_name(known, value) ? known : std::string(value);
    return;
  }
  if (const DriverSetting* known = find_driver_setting(name)) {
    of_driver[std::string(known->name)] = known->checked(value);
    return;
  }
  const Setting setting = find_setting(name);
  if (setting == Setting::Timeout) {
    timeout = parse_timeout(value);
  } else {
    (setting == Setting::Cubes ? paths.cubes : paths.bitmaps) = parse_preference(name, value);
  }
}

void Settings::reset(std::string_view name) {
  if (same_name(name, "timezone")) time_zone = {};
  if (const DriverSetting* known = find_driver_setting(name)) {
    if (known->accepts != nullptr) of_driver.erase(std::string(known->name));
  } else if (find_setting(name) == Setting::Timeout) {
    timeout.reset();
  } else {
    set(name, "auto");
  }
}

std::string Settings::get(std::string_view name) const {
  if (const DriverSetting* known = find_driver_setting(name)) {
    const auto chosen = of_driver.find(std::string(known->name));
    return chosen == of_driver.end() ? std::string(known->standard) : chosen->second;
  }
  const Setting setting = find_setting(name);
  if (setting == Setting::Timeout) return timeout ? std::to_string(timeout->count()) : "default";
  return std::string(preference_names[static_cast<size_t>(setting == Setting::Cubes ? paths.cubes : paths.bitmaps)]);
}

planner::BindOptions Settings::bind_options() const {
  const auto application = of_driver.find("application_name");
  return {time_zone, application != of_driver.end() && application->second == "postgres_fdw"};
}

}  // namespace coppice::engine

#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "planner/binder/bind_options.h"
#include "planner/context.h"

namespace coppice::engine {

/// What a client may choose for its own statements.
struct Settings {
  planner::PathSettings paths;

  /// In place of the database's query timeout, and for every kind of statement. Zero means none. A session that may
  /// only read gets the shorter of the two.
  std::optional<std::chrono::milliseconds> timeout;

  /// Its name, as SHOW gives it, is among the driver settings.
  TimeZone time_zone;
  /// Those of engine/session/driver_settings.h that are not at their defaults.
  std::map<std::string, std::string> of_driver;

  /// Sets `cubes`, `bitmaps`, `timeout_ms`, `timezone` or a driver setting. Throws `undefined_object` for any other
  /// name,
  /// and `invalid_parameter_value` for a bad value.
  void set(std::string_view name, std::string_view value);
  void reset(std::string_view name);

  /// A setting's value as `set` takes it, or `default` for a timeout that is not set.
  std::string get(std::string_view name) const;

  static std::span<const std::string> names();

  planner::BindOptions bind_options() const;
};

}  // namespace coppice::engine

#pragma once

#include <span>
#include <string>
#include <string_view>

namespace coppice::engine {

/// A PostgreSQL setting that drivers send or ask for. It accepts only values that describe what Coppice does anyway.
struct DriverSetting {
  std::string_view name;
  std::string_view standard;

  /// Given a value in lower case. Null where it cannot be set.
  bool (*accepts)(std::string_view value) = nullptr;

  /// Whether SHOW gives the value as it was set, and not as `standard`.
  bool keeps_value = false;

  /// Whether a connection is told its value without asking.
  bool is_reported = false;

  /// Returns the value that SHOW gives after it is set to `value`. Throws `feature_not_supported` if it is not
  /// accepted.
  std::string checked(std::string_view value) const;
};

std::span<const DriverSetting> driver_settings();

/// Null where there is none.
const DriverSetting* find_driver_setting(std::string_view name);

}  // namespace coppice::engine

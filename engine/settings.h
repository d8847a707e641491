#pragma once

#include <chrono>
#include <optional>
#include <string_view>

#include "planner/context.h"

namespace coppice::engine {

/// What a client may choose for its own statements.
struct Settings {
  planner::PathSettings paths;

  /// It can shorten the database's query timeout, and cannot lengthen it.
  std::optional<std::chrono::milliseconds> timeout;

  /// Sets `cubes`, `bitmaps` or `timeout_ms`. Throws 42704 for another name, and 22023 for a wrong value.
  void set(std::string_view name, std::string_view value);
};

}  // namespace coppice::engine

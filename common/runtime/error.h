#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "common/runtime/sqlstate.h"

namespace coppice::inline common {

/// A position in SQL text or in a file, counted from 1. Zero means unknown.
struct Position {
  uint64_t line = 0;
  uint64_t column = 0;
};

/// A failure that the user can act on, such as bad input, an exceeded limit or damaged data. The server keeps running.
class Error : public std::runtime_error {
 public:
  template <typename... Args>
  Error(SqlState state, fmt::format_string<Args...> message, Args&&... args)
      : std::runtime_error(fmt::format(message, std::forward<Args>(args)...)), state_(state) {}

  SqlState state() const { return state_; }
  Position position() const { return position_; }

  /// Returns a copy of this error with `position` set. A position that is already set is more exact, and is kept.
  Error at(Position position) const {
    Error placed = *this;
    if (position_.line == 0) placed.position_ = position;
    return placed;
  }

 private:
  SqlState state_;
  Position position_;
};

/// A broken internal invariant. No input may cause one. It is reported as `internal_error`.
class Bug : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

}  // namespace coppice::inline common

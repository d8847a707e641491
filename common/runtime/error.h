#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "common/runtime/sqlstate.h"

namespace coppice::inline common {

/// A place in SQL text or in a file, counted from 1. Zero means unknown.
struct Position {
  uint64_t line = 0;
  uint64_t column = 0;
};

/// A failure that the user can act on: bad input, a limit, damaged data. The server goes on after one.
class Error : public std::runtime_error {
 public:
  template <typename... Args>
  Error(SqlState state, fmt::format_string<Args...> message, Args&&... args)
      : std::runtime_error(fmt::format(message, std::forward<Args>(args)...)), state_(state) {}

  SqlState state() const { return state_; }
  Position position() const { return position_; }

  /// This error at `position`, unless it already has a more exact one.
  Error at(Position position) const {
    Error placed = *this;
    if (position_.line == 0) placed.position_ = position;
    return placed;
  }

 private:
  SqlState state_;
  Position position_;
};

/// A broken invariant of ours. No input may cause one; it is reported as XX000.
class Bug : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

}  // namespace coppice::inline common

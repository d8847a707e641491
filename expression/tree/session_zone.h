#pragma once

#include "common/types/time_zone.h"

namespace coppice::expression {

/// Sets the session's time zone on this thread while a statement is bound, and restores the previous one afterwards.
///
/// Only the builders of expression/tree/build.h read it. They write the zone into the tree as a constant argument
/// wherever the result depends on it, so a finished tree means the same in every session, index and cube.
class SessionZone {
 public:
  explicit SessionZone(TimeZone zone) : previous_(current_) { current_ = zone; }
  ~SessionZone() { current_ = previous_; }
  SessionZone(const SessionZone&) = delete;
  SessionZone& operator=(const SessionZone&) = delete;

  /// Returns UTC if no SessionZone is alive on this thread.
  static TimeZone current() { return current_; }

 private:
  static inline thread_local TimeZone current_;
  TimeZone previous_;
};

}  // namespace coppice::expression

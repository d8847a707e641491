#pragma once

#include "common/runtime/error.h"

namespace coppice::inline common {

/// Whether an expression failed because of the values that it was given: a division by zero, a pattern that it does not
/// support, a result that is too long. Code that evaluates ahead, on rows that a query may never reach, goes on after
/// one.
inline bool is_caused_by_a_value(const Error& error) {
  return error.state().code.starts_with("22") || error.state() == sqlstate::feature_not_supported ||
         error.state() == sqlstate::program_limit_exceeded;
}

}  // namespace coppice::inline common

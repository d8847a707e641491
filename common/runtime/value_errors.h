#pragma once

#include "common/runtime/error.h"

namespace coppice::inline common {

/// Returns whether an expression failed because of its input values, as with a division by zero, an unsupported pattern
/// or a result that is too long. Code that evaluates speculatively, on rows that the query may never reach, catches
/// these errors and continues.
inline bool is_data_error(const Error& error) {
  return error.state().code.starts_with("22") || error.state() == sqlstate::feature_not_supported ||
         error.state() == sqlstate::program_limit_exceeded;
}

}  // namespace coppice::inline common

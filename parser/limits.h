#pragma once

#include <cstddef>

#include "common/runtime/error.h"

// The limits on one statement. They keep every recursion, from the parser to the executor, well within a stack.
namespace coppice::parser {

inline constexpr size_t max_tokens = 4'000'000;
inline constexpr size_t max_name_bytes = 1024;

/// How deeply operators, calls and queries may nest, counting through views and WITH. A whole AND, OR or list is one
/// level.
inline constexpr size_t max_nesting = 1000;

/// A query makes several nodes of a plan, so it counts as this many levels.
inline constexpr size_t query_nesting = 4;

[[noreturn]] inline void refuse_nesting(Position position) {
  throw Error(sqlstate::statement_too_complex, "the statement is nested too deeply").at(position);
}

/// Adds `levels` to `depth` for its own lifetime. Throws `statement_too_complex` if that exceeds the limit.
class Nesting {
 public:
  Nesting(size_t& depth, size_t levels, Position position) : depth_(depth), levels_(levels) {
    if (depth_ + levels_ > max_nesting) refuse_nesting(position);
    depth_ += levels_;
  }
  ~Nesting() { depth_ -= levels_; }

  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;

 private:
  size_t& depth_;
  size_t levels_;
};

}  // namespace coppice::parser

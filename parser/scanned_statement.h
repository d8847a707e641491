#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "common/runtime/memory.h"
#include "common/types/value.h"
#include "parser/parse.h"
#include "parser/scanner.h"

namespace coppice::parser {

/// A statement's tokens and the values of its literals. It points into the statement's text.
struct ScannedStatement {
  StatementText source;
  TrackedVector<Token> tokens;

  /// Indexed by Token::slot. A number has the narrowest type from INTEGER up that holds it exactly. A string is a
  /// VARCHAR, and `$n` is the value of that parameter.
  TrackedVector<Value> literals;

  /// Charges the memory limit for the syntax tree and the plan of a long statement.
  std::shared_ptr<std::byte> reservation;
};

/// Throws on bytes that are not UTF-8, an unclosed quote, a malformed literal or a missing parameter.
ScannedStatement scan_statement(const StatementText& statement, std::span<const Value> parameters);

/// The n of `$n`, or 0 where it is too large.
size_t parameter_number(const Token& token);

/// The highest such number in `text`.
size_t parameter_count(std::string_view text);

/// The plan cache's key. Two statements have the same shape if they differ only in white space, in comments and in the
/// values of literals whose types are the same.
std::string shape_of(const ScannedStatement& statement);

/// Counts `bytes_each` for each of `count` things against the memory limit, where they are many enough to matter.
std::shared_ptr<std::byte> reserve_memory(size_t count, size_t bytes_each);

}  // namespace coppice::parser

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

/// A statement's tokens, with the values of its literals set apart. It refers to the statement's text.
struct ScannedStatement {
  StatementText source;
  TrackedVector<Token> tokens;

  /// By Token::slot. A number has the narrowest type from INTEGER up that holds it exactly, a string is a VARCHAR, and
  /// `$n` is its parameter's value.
  TrackedVector<Value> literals;

  /// Stands in the memory limit for the syntax tree and the plan of a long statement.
  std::shared_ptr<std::byte> reservation;
};

/// Throws on bytes that are not UTF-8, an unclosed quote, a malformed literal or a missing parameter.
ScannedStatement scan_statement(const StatementText& statement, std::span<const Value> parameters);

/// The n of `$n`, or 0 where it is too large.
size_t parameter_number(const Token& token);

/// The highest such number in `text`.
size_t parameter_count(std::string_view text);

/// Bytes that are equal for two statements exactly where they differ in nothing but space, comments and the values of
/// literals of the same types.
std::string shape_of(const ScannedStatement& statement);

/// Counts `bytes_each` for each of `count` things against the memory limit, where they are many enough to matter.
std::shared_ptr<std::byte> reserve_memory(size_t count, size_t bytes_each);

}  // namespace coppice::parser

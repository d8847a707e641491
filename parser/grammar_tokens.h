#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "parser/scanner.h"

namespace coppice::parser {

/// One or more of the scanner's tokens, as the grammar takes them.
struct GrammarToken {
  enum class Role : uint8_t {
    Plain,
    Name,         ///< a word after a dot, which is never a keyword
    QueryOpen,    ///< a bracket that opens a query
    KeysOpen,     ///< the bracket before the keys of an index, which could otherwise be that of a call in its join
    LiteralList,  ///< a whole bracketed list of plain literals, after IN or as a row of VALUES
  };

  std::span<const Token> tokens;
  Role role = Role::Plain;
};

/// Groups tokens in one linear pass, to spare the grammar two slow decisions. It would have to look past a whole
/// subquery to know what a bracket opens, and to descend through every precedence level for each value of a long list.
///
/// A plain literal is a number, a string, a parameter, NULL, TRUE, FALSE, or DATE or TIMESTAMP with a string.
/// OPERATOR(pg_catalog.x) arrives as x.
std::vector<GrammarToken> grammar_tokens(std::span<const Token> tokens);

}  // namespace coppice::parser

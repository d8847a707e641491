#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "common/runtime/error.h"

namespace coppice::parser {

enum class TokenKind : uint8_t {
  Word,
  QuotedName,
  Number,  ///< with its minus sign, where that cannot be a subtraction
  String,  ///< '...', E'...' or $tag$...$tag$
  Parameter,
  Symbol,
  Unclosed,  ///< a quote or a comment that runs to the end of the text
};

struct Token {
  std::string_view text;  ///< as written
  TokenKind kind = TokenKind::Symbol;
  uint32_t slot = 0;  ///< of a literal or a parameter, in ScannedStatement::literals

  bool is_literal() const {
    return kind == TokenKind::Number || kind == TokenKind::String || kind == TokenKind::Parameter;
  }

  /// Whether it is this symbol, or this word in any letter case.
  bool is(std::string_view word_or_symbol) const;
};

/// Splits text into tokens, skipping white space and comments. It accepts any bytes and never throws.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : text_(text) {}

  std::optional<Token> next();

 private:
  char peek(size_t ahead = 0) const { return offset_ + ahead < text_.size() ? text_[offset_ + ahead] : '\0'; }

  /// Stops before a comment that is never closed, and then returns false.
  bool skip_space();
  bool skip_block_comment();
  TokenKind scan_token();
  TokenKind scan_quoted(TokenKind kind, bool has_escapes);
  TokenKind scan_dollar();
  bool scan_negative_number();
  void scan_number();
  void scan_symbol();

  std::string_view text_;
  size_t offset_ = 0;
  Token previous_;
};

/// Returns the name or the string that a token stands for, or the text of any other token. Throws on a bad escape.
std::string unquoted(const Token& token);

/// Converts offsets in a text to lines and columns. The offsets must be asked for in ascending order.
class Locator {
 public:
  Locator(std::string_view text, Position start) : reached_(text.data()), position_(start) {}

  /// Where `part` of the text starts. Columns count characters, not bytes.
  Position position_of(std::string_view part);

 private:
  const char* reached_;
  Position position_;
};

}  // namespace coppice::parser

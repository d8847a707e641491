#include "parser/scanner.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "common/text/names.h"
#include "common/text/value_text.h"

namespace coppice::parser {
namespace {

using namespace std::string_view_literals;

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

bool starts_word(char letter) {
  const auto byte = static_cast<unsigned char>(letter);
  return static_cast<unsigned>((byte | 0x20) - 'a') < 26 || byte == '_' || byte >= 0x80;
}

bool continues_word(char letter) {
  return starts_word(letter) || is_digit(letter) || letter == '$';
}

bool is_space(char letter) {
  return letter == ' ' || (letter >= '\t' && letter <= '\r');
}

/// Whether what follows `token` must be the start of an operand.
bool precedes_operand(const Token& token) {
  if (token.kind == TokenKind::Symbol) return token.text != ")" && token.text != "]";
  static constexpr std::array words = {"AND"sv,  "BETWEEN"sv, "SELECT"sv, "OR"sv,
                                       "WHEN"sv, "THEN"sv,    "ELSE"sv,   "WHERE"sv};
  return std::ranges::any_of(words, [&](std::string_view word) { return token.is(word); });
}

void append_utf8(uint32_t code_point, std::string& out) {
  const int continuations = int{code_point >= 0x80} + int{code_point >= 0x800} + int{code_point >= 0x10000};
  static constexpr std::array<uint32_t, 4> first_byte = {0, 0xc0, 0xe0, 0xf0};
  out += static_cast<char>(first_byte[continuations] | code_point >> (6 * continuations));
  for (int i = continuations - 1; i >= 0; --i) out += static_cast<char>(0x80 | (code_point >> (6 * i) & 0x3f));
}

/// Reads up to `most` digits from the front of `text`, and says how many there were.
size_t read_digits(std::string_view text, size_t most, int base, uint32_t& number) {
  text = text.substr(0, most);
  return std::from_chars(text.data(), text.data() + text.size(), number, base).ptr - text.data();
}

/// Appends what the escape at the front of `text`, after its backslash, stands for. Returns its length.
size_t append_escape(std::string_view text, std::string& out) {
  uint32_t number = 0;
  const char letter = text[0];
  if (letter == 'u' || letter == 'U') {
    const size_t digits = letter == 'u' ? 4 : 8;
    if (read_digits(text.substr(1), digits, 16, number) != digits || number > 0x10ffff)
      throw Error(sqlstate::invalid_escape_sequence, "a Unicode escape is written \\uXXXX or \\UXXXXXXXX");
    append_utf8(number, out);
    return 1 + digits;
  }
  const size_t prefix = letter == 'x' ? 1 : 0;
  const size_t digits = prefix ? read_digits(text.substr(1), 2, 16, number) : read_digits(text, 3, 8, number);
  if (digits > 0) {
    out += static_cast<char>(number);
    return prefix + digits;
  }
  const size_t control = "bfnrt"sv.find(letter);
  out += control == std::string_view::npos ? letter : "\b\f\n\r\t"[control];
  return 1;
}

std::string without_quotes(std::string_view quoted, bool has_escapes) {
  const char quote = quoted[0];
  const std::string_view inside = quoted.substr(1, quoted.size() - 2);
  std::string out;
  out.reserve(inside.size());
  for (size_t i = 0; i < inside.size(); ++i) {
    if (has_escapes && inside[i] == '\\') {
      i += append_escape(inside.substr(i + 1), out);
      continue;
    }
    out += inside[i];
    if (inside[i] == quote) ++i;
  }
  if (has_escapes && (!is_valid_utf8(out) || out.find('\0') != std::string::npos))
    throw Error(sqlstate::invalid_encoding, "the escapes in this string do not make valid UTF-8 text");
  return out;
}

}  // namespace

bool Token::is(std::string_view word_or_symbol) const {
  return text.size() == word_or_symbol.size() && (kind == TokenKind::Word || kind == TokenKind::Symbol) &&
         same_name(text, word_or_symbol);
}

std::optional<Token> Scanner::next() {
  const bool closed = skip_space();
  if (offset_ == text_.size()) return std::nullopt;
  const size_t start = offset_;
  const TokenKind kind = closed ? scan_token() : TokenKind::Unclosed;
  if (kind == TokenKind::Unclosed) offset_ = text_.size();
  previous_ = {text_.substr(start, offset_ - start), kind};
  return previous_;
}

bool Scanner::skip_space() {
  while (true) {
    const char letter = peek();
    if (is_space(letter)) {
      ++offset_;
    } else if (letter == '-' && peek(1) == '-') {
      offset_ = std::min(text_.find_first_of("\n\r", offset_), text_.size());
    } else if (letter == '/' && peek(1) == '*') {
      if (!skip_block_comment()) return false;
    } else {
      return true;
    }
  }
}

bool Scanner::skip_block_comment() {
  size_t depth = 0;
  for (size_t i = offset_; i + 1 < text_.size(); ++i) {
    if (text_[i] == '/' && text_[i + 1] == '*') {
      ++depth;
      ++i;
    } else if (text_[i] == '*' && text_[i + 1] == '/') {
      ++i;
      if (--depth > 0) continue;
      offset_ = i + 1;
      return true;
    }
  }
  return false;
}

TokenKind Scanner::scan_token() {
  const char letter = peek();
  if (starts_word(letter)) {
    ++offset_;
    if ((letter == 'e' || letter == 'E') && peek() == '\'') return scan_quoted(TokenKind::String, true);
    while (continues_word(peek())) ++offset_;
    return TokenKind::Word;
  }
  if (is_digit(letter) || (letter == '.' && is_digit(peek(1)))) {
    scan_number();
    return TokenKind::Number;
  }
  if (letter == '\'') return scan_quoted(TokenKind::String, false);
  if (letter == '"') return scan_quoted(TokenKind::QuotedName, false);
  if (letter == '$') return scan_dollar();
  if (letter == '-' && scan_negative_number()) return TokenKind::Number;
  scan_symbol();
  return TokenKind::Symbol;
}

TokenKind Scanner::scan_quoted(TokenKind kind, bool has_escapes) {
  const char quote = text_[offset_++];
  while (offset_ < text_.size()) {
    const char letter = text_[offset_++];
    if (letter == quote && peek() != quote) return kind;
    if (letter == quote || (has_escapes && letter == '\\')) ++offset_;
  }
  return TokenKind::Unclosed;
}

TokenKind Scanner::scan_dollar() {
  if (is_digit(peek(1))) {
    ++offset_;
    while (is_digit(peek())) ++offset_;
    return TokenKind::Parameter;
  }
  size_t length = 1;
  while (peek(length) != '$' && continues_word(peek(length))) ++length;
  if (peek(length) != '$') {
    ++offset_;
    return TokenKind::Symbol;
  }
  const std::string_view tag = text_.substr(offset_, length + 1);
  const size_t closing = text_.find(tag, offset_ + tag.size());
  if (closing == std::string_view::npos) return TokenKind::Unclosed;
  offset_ = closing + tag.size();
  return TokenKind::String;
}

bool Scanner::scan_negative_number() {
  if (!is_digit(peek(1)) || !precedes_operand(previous_)) return false;
  const size_t sign = offset_++;
  scan_number();
  const size_t end = offset_;
  skip_space();
  // A cast binds more tightly than the sign.
  const bool is_cast = peek() == ':';
  offset_ = is_cast ? sign : end;
  return !is_cast;
}

void Scanner::scan_number() {
  while (is_digit(peek())) ++offset_;
  if (peek() == '.') ++offset_;
  while (is_digit(peek())) ++offset_;
  if ((peek() == 'e' || peek() == 'E') && (peek(1) == '+' || peek(1) == '-') && is_digit(peek(2))) offset_ += 2;
  // Letters stay in the token, so that `12abc` is a malformed number and not 12 with an alias.
  while (continues_word(peek())) ++offset_;
}

void Scanner::scan_symbol() {
  static constexpr std::array longest_first = {"!~~*"sv, "!~~"sv, "!~*"sv, "~~*"sv, "->>"sv, "#>>"sv, "#>"sv,
                                               "#-"sv,   "?|"sv,  "?&"sv,  ":="sv,  "<="sv,  ">="sv,  "<>"sv,
                                               "!="sv,   "::"sv,  "||"sv,  "!~"sv,  "~*"sv,  "~~"sv,  "->"sv,
                                               "<<"sv,   ">>"sv,  "=>"sv,  "@>"sv,  "<@"sv,  "&&"sv};
  const std::string_view rest = text_.substr(offset_++);
  if (is_space(peek()) || continues_word(peek())) return;
  for (const std::string_view symbol : longest_first) {
    if (symbol[0] != rest[0] || !rest.starts_with(symbol)) continue;
    offset_ += symbol.size() - 1;
    return;
  }
}

std::string unquoted(const Token& token) {
  const std::string_view text = token.text;
  if (token.kind != TokenKind::String && token.kind != TokenKind::QuotedName) return std::string(text);
  if (text[0] == '$') {
    const size_t tag_length = text.find('$', 1) + 1;
    return std::string(text.substr(tag_length, text.size() - 2 * tag_length));
  }
  const bool has_escapes = text[0] == 'e' || text[0] == 'E';
  return without_quotes(text.substr(has_escapes ? 1 : 0), has_escapes);
}

Position Locator::position_of(std::string_view part) {
  for (; reached_ < part.data(); ++reached_) {
    if (*reached_ == '\n') {
      position_ = {position_.line + 1, 1};
    } else if ((*reached_ & 0xc0) != 0x80) {
      ++position_.column;
    }
  }
  return position_;
}

}  // namespace coppice::parser

#include "parser/scanned_statement.h"

#include <algorithm>
#include <charconv>
#include <limits>

#include "common/text/value_text.h"
#include "parser/limits.h"

namespace coppice::parser {
namespace {

template <typename T>
bool fits(Int128 number) {
  return number >= std::numeric_limits<T>::min() && number <= std::numeric_limits<T>::max();
}

std::optional<Value> integer_value(std::string_view text) {
  const std::optional<Int128> number = parse_integer(text);
  if (!number) return std::nullopt;
  if (fits<int32_t>(*number)) return Value::of(TypeId::Integer, *number);
  return Value::of(
      fits<int64_t>(*number) ? TypeId::BigInt : Type(TypeId::HugeInt).known_to_postgres_as(TypeId::Decimal), *number);
}

Value number_value(std::string_view text) {
  const size_t letter = text.find_first_not_of("0123456789.-+");
  if (letter == std::string_view::npos) {
    if (auto integer = integer_value(text)) return std::move(*integer);
  } else if ((text[letter] != 'e' && text[letter] != 'E') || letter + 1 == text.size() ||
             text.find_first_not_of("0123456789-+", letter + 1) != std::string_view::npos) {
    throw Error(sqlstate::syntax_error,
                "\"{:.40}\" is not a number; a name that starts with a digit needs double quotes", text);
  }
  if (auto exact = parse_exact_number(text)) return std::move(*exact);
  throw Error(sqlstate::numeric_out_of_range, "{:.40} is out of range for DECIMAL", text);
}

const Value& parameter_value(const Token& token, std::span<const Value> parameters) {
  const std::string_view text = token.text;
  const size_t number = parameter_number(token);
  if (number == 0 || number > parameters.size())
    throw Error(sqlstate::undefined_parameter, "there is no parameter {:.20}; {} given", text, parameters.size());
  return parameters[number - 1];
}

Value literal_value(const Token& token, std::span<const Value> parameters) {
  if (token.kind == TokenKind::Number) return number_value(token.text);
  if (token.kind == TokenKind::String) return Value::text(unquoted(token));
  return parameter_value(token, parameters);
}

[[noreturn]] void refuse_unclosed(const Token& token) {
  const char first = token.text[0];
  const char* what = first == '/' ? "comment" : first == '"' ? "quoted name" : "string";
  throw Error(sqlstate::syntax_error, "this {} is never closed", what);
}

void add_token(Token token, std::span<const Value> parameters, ScannedStatement& statement) {
  if (statement.tokens.size() == max_tokens)
    throw Error(sqlstate::program_limit_exceeded, "a statement may have {} tokens at most", max_tokens);
  if (token.kind == TokenKind::Unclosed) refuse_unclosed(token);
  if (token.is_literal()) {
    token.slot = static_cast<uint32_t>(statement.literals.size());
    statement.literals.push_back(literal_value(token, parameters));
  } else if (token.text.size() > max_name_bytes) {
    throw Error(sqlstate::program_limit_exceeded, "a name may have {} bytes at most", max_name_bytes);
  }
  statement.tokens.push_back(token);
}

}  // namespace

ScannedStatement scan_statement(const StatementText& statement, std::span<const Value> parameters) {
  const std::string_view text = statement.text;
  if (!is_valid_utf8(text)) throw Error(sqlstate::invalid_encoding, "the SQL is not valid UTF-8").at(statement.start);
  if (const size_t zero = text.find('\0'); zero != std::string_view::npos) {
    throw Error(sqlstate::invalid_encoding, "the SQL holds a zero byte")
        .at(Locator(text, statement.start).position_of(text.substr(zero)));
  }

  ScannedStatement scanned{statement};
  scanned.tokens.reserve(128);
  scanned.literals.reserve(12);
  Scanner scanner(text);
  while (const std::optional<Token> token = scanner.next()) {
    try {
      add_token(*token, parameters, scanned);
    } catch (const Error& error) {
      throw error.at(Locator(text, statement.start).position_of(token->text));
    }
  }
  constexpr size_t tree_bytes_per_token = 300;
  scanned.reservation = reserve_memory(scanned.tokens.size(), tree_bytes_per_token);
  return scanned;
}

size_t parameter_number(const Token& token) {
  size_t number = 0;
  std::from_chars(token.text.begin() + 1, token.text.end(), number);
  return number <= max_tokens ? number : 0;
}

size_t parameter_count(std::string_view text) {
  constexpr size_t most_parameters = 65'535;
  size_t count = 0;
  Scanner scanner(text);
  while (const std::optional<Token> token = scanner.next()) {
    if (token->kind == TokenKind::Parameter) count = std::max(count, parameter_number(*token));
  }
  if (count <= most_parameters) return count;
  throw Error(sqlstate::program_limit_exceeded, "a prepared statement may have {} parameters at most", most_parameters);
}

std::string shape_of(const ScannedStatement& statement) {
  // No token holds a zero byte, so one parts the tokens, and a second one starts a literal's fixed-size description.
  constexpr size_t literal_bytes = 6;
  std::string shape(statement.source.text.size() + statement.tokens.size() + statement.literals.size() * literal_bytes,
                    '\0');
  char* out = shape.data();
  for (const Token& token : statement.tokens) {
    if (token.is_literal()) {
      const Type type = statement.literals[token.slot].type();
      ++out;
      *out++ = static_cast<char>(token.kind);
      *out++ = static_cast<char>(type.id);
      *out++ = static_cast<char>(type.precision);
      *out++ = static_cast<char>(type.scale);
      *out++ = static_cast<char>(type.element_id);
    } else {
      out = std::ranges::copy(token.text, out).out + 1;
    }
  }
  shape.resize(out - shape.data());
  return shape;
}

std::shared_ptr<std::byte> reserve_memory(size_t count, size_t bytes_each) {
  constexpr size_t least_bytes = size_t{4} << 20;
  // The bytes are never touched, so they take address space only.
  return count * bytes_each < least_bytes ? nullptr : allocate_shared_bytes(count * bytes_each);
}

}  // namespace coppice::parser

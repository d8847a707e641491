#include "parser/session_command.h"

#include <algorithm>

#include "parser/statement.h"

namespace coppice::parser {

namespace {

std::optional<SessionCommand> parse_command(const StatementText& statement,
                                            std::initializer_list<std::string_view> first_words) {
  const std::optional<Token> first = Scanner(statement.text).next();
  if (!first || std::ranges::none_of(first_words, [&](std::string_view word) { return first->is(word); }))
    return std::nullopt;
  const std::vector<Value> parameters(parameter_count(statement.text));
  ast::Statement parsed = parse_statement(scan_statement(statement, parameters));
  auto* command = std::get_if<SessionCommand>(&parsed);
  return command ? std::optional(std::move(*command)) : std::nullopt;
}

}  // namespace

std::optional<SessionCommand> parse_session_command(const StatementText& statement) {
  return parse_command(statement, {"BEGIN", "START", "COMMIT", "END", "ROLLBACK", "ABORT", "SET", "DECLARE", "FETCH",
                                   "MOVE", "CLOSE", "DEALLOCATE", "DISCARD", "COPY"});
}

std::optional<SessionCommand> parse_prepared_command(const StatementText& statement) {
  return parse_command(statement, {"PREPARE", "EXECUTE", "DEALLOCATE"});
}

}  // namespace coppice::parser

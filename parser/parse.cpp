#include "parser/parse.h"

#include "parser/scanner.h"

namespace coppice::parser {

std::vector<StatementText> split_script(std::string_view script) {
  std::vector<StatementText> statements;
  Scanner scanner(script);
  Locator locator(script, {1, 1});
  const char* begin = nullptr;
  while (const std::optional<Token> token = scanner.next()) {
    if (token->text == ";") {
      begin = nullptr;
      continue;
    }
    if (!begin) {
      begin = token->text.data();
      statements.push_back({{}, locator.position_of(token->text)});
    }
    statements.back().text = {begin, token->text.data() + token->text.size()};
  }
  return statements;
}

bool is_complete(std::string_view text) {
  Scanner scanner(text);
  bool complete = true;
  while (const std::optional<Token> token = scanner.next()) complete = token->text == ";";
  return complete;
}

}  // namespace coppice::parser

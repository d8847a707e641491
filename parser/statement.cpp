#include "parser/statement.h"

#include <algorithm>
#include <unordered_map>

#include "common/text/names.h"
#include "parser/grammar_tokens.h"
#include "parser/syntax_error.h"
#include "parser/tree_reader_internal.h"

namespace coppice::parser {
namespace {

/// The keywords and symbols that the grammar spells out.
struct Vocabulary {
  std::vector<std::string> spellings;             ///< by token type; empty for a type that has none
  std::unordered_map<std::string, size_t> types;  ///< by spelling in lower case
  std::vector<std::string_view> keywords;

  Vocabulary() {
    const Grammar grammar(nullptr);
    const antlr4::dfa::Vocabulary& names = grammar.getVocabulary();
    spellings.resize(names.getMaxTokenType() + 1);
    for (size_t type = 0; type < spellings.size(); ++type) {
      const std::string quoted = names.getLiteralName(type);
      if (quoted.empty()) continue;
      const std::string& spelling = spellings[type] = quoted.substr(1, quoted.size() - 2);
      types.emplace(lower_case(spelling), type);
      if (spelling[0] >= 'A' && spelling[0] <= 'Z') keywords.emplace_back(spelling);
    }
    std::ranges::sort(keywords);
  }
};

const Vocabulary& vocabulary() {
  static const Vocabulary instance;
  return instance;
}

size_t type_of(const GrammarToken& token) {
  if (token.role == GrammarToken::Role::Name) return Grammar::WORD;
  if (token.role == GrammarToken::Role::QueryOpen) return Grammar::QUERY_OPEN;
  if (token.role == GrammarToken::Role::KeysOpen) return Grammar::KEYS_OPEN;
  if (token.role == GrammarToken::Role::LiteralList) return Grammar::LITERAL_LIST;
  const TokenKind kind = token.tokens[0].kind;
  if (kind == TokenKind::QuotedName) return Grammar::QUOTED_NAME;
  if (kind == TokenKind::Number) return Grammar::NUMBER;
  if (kind == TokenKind::String) return Grammar::STRING;
  if (kind == TokenKind::Parameter) return Grammar::PARAMETER;
  const auto found = vocabulary().types.find(lower_case(token.tokens[0].text));
  if (found != vocabulary().types.end()) return found->second;
  return kind == TokenKind::Word ? Grammar::WORD : Grammar::STRAY;
}

std::vector<std::unique_ptr<antlr4::Token>> place_tokens(const ScannedStatement& statement,
                                                         std::span<const GrammarToken> tokens) {
  const std::string_view text = statement.source.text;
  Locator locator(text, statement.source.start);
  std::vector<std::unique_ptr<antlr4::Token>> result;
  result.reserve(tokens.size() + 1);
  for (const GrammarToken& token : tokens) {
    const Position position = locator.position_of(token.tokens[0].text);
    result.push_back(std::make_unique<PlacedToken>(type_of(token), token.tokens, position));
  }
  result.push_back(std::make_unique<PlacedToken>(size_t{antlr4::Token::EOF},
                                                 std::span(statement.tokens).subspan(statement.tokens.size()),
                                                 locator.position_of(text.substr(text.size()))));
  return result;
}

struct Mismatch : std::exception {
  Mismatch(const antlr4::Token* found, size_t expected_type) : token(&placed(found)), expected(expected_type) {}

  const PlacedToken* token;
  size_t expected;  ///< the one token type that would do, or 0
};

class StopAtFirstError final : public antlr4::DefaultErrorStrategy {
 public:
  void reportError(antlr4::Parser* /*parser*/, const antlr4::RecognitionException& error) override {
    throw Mismatch(error.getOffendingToken(), 0);
  }

  antlr4::Token* recoverInline(antlr4::Parser* parser) override {
    const antlr4::misc::IntervalSet expected = parser->getExpectedTokens();
    throw Mismatch(parser->getCurrentToken(), expected.size() == 1 ? expected.getMinElement() : 0);
  }

  void sync(antlr4::Parser* /*parser*/) override {}
};

/// Refuses deep nesting on the way down, whichever rules make it.
class BoundedGrammar final : public Grammar {
 public:
  using Grammar::enterRecursionRule;
  using Grammar::Grammar;

  void enterRule(antlr4::ParserRuleContext* rule, size_t state, size_t index) override {
    descend(rule);
    Grammar::enterRule(rule, state, index);
  }

  void enterRecursionRule(antlr4::ParserRuleContext* rule, size_t state, size_t index, int precedence) override {
    descend(rule);
    Grammar::enterRecursionRule(rule, state, index, precedence);
  }

  void pushNewRecursionContext(antlr4::ParserRuleContext* rule, size_t state, size_t index) override {
    descend(rule);
    Grammar::pushNewRecursionContext(rule, state, index);
  }

 private:
  /// A pair of brackets goes through eight rules.
  static constexpr size_t max_rule_depth = 4000;

  /// ANTLR has no hook for leaving a rule, so those that have ended are found by the parent of the next.
  void descend(const antlr4::ParserRuleContext* rule) {
    while (!open_rules_.empty() && open_rules_.back() != rule->parent) open_rules_.pop_back();
    if (open_rules_.size() == max_rule_depth) refuse_nesting(placed(getCurrentToken()).position);
    open_rules_.push_back(rule);
  }

  std::vector<const antlr4::tree::ParseTree*> open_rules_;
};

ast::Statement parse_with(antlr4::atn::PredictionMode mode, antlr4::TokenStream& tokens) {
  BoundedGrammar grammar(&tokens);
  grammar.removeErrorListeners();
  grammar.setErrorHandler(std::make_shared<StopAtFirstError>());
  grammar.getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(mode);
  return read_statement(grammar.root()->statement());
}

}  // namespace

ast::Statement parse_statement(const ScannedStatement& statement) {
  constexpr size_t parse_tree_bytes_per_token = 1000;
  const std::vector<GrammarToken> tokens = grammar_tokens(statement.tokens);
  const auto reservation = reserve_memory(tokens.size(), parse_tree_bytes_per_token);
  antlr4::ListTokenSource source(place_tokens(statement, tokens));
  antlr4::BufferedTokenStream stream(&source);
  // SLL is the faster mode, and whatever it accepts is right. Only LL can be sure that a statement is wrong.
  try {
    return parse_with(antlr4::atn::PredictionMode::SLL, stream);
  } catch (const Mismatch&) {
    stream.seek(0);
  }
  try {
    return parse_with(antlr4::atn::PredictionMode::LL, stream);
  } catch (const Mismatch& mismatch) {
    const std::vector<std::string>& spellings = vocabulary().spellings;
    const size_t failed = mismatch.token->tokens.data() - statement.tokens.data();
    throw syntax_error(statement.tokens, failed,
                       spellings[mismatch.expected < spellings.size() ? mismatch.expected : 0])
        .at(mismatch.token->position);
  }
}

std::span<const std::string_view> keywords() {
  return vocabulary().keywords;
}

void warm_up() {
  constexpr std::string_view typical =
      "SELECT a, t.b AS c, count(*), sum(d * e - 1) AS f FROM t, u JOIN v ON g = h WHERE i = 'j' AND k BETWEEN 1 AND 2 "
      "AND (l < 3 OR m IN (4, 5)) AND n >= DATE '2000-01-01' GROUP BY a, 2 ORDER BY a, f DESC LIMIT 6";
  parse_statement(scan_statement({typical}, {}));
}

}  // namespace coppice::parser

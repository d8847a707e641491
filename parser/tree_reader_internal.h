#pragma once

#include <SqlParser.h>

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "parser/limits.h"
#include "parser/statement.h"

// Reads ANTLR's parse tree into the AST.
namespace coppice::parser {

using Grammar = coppice_grammar::SqlParser;

/// Every token in the tree is one of these.
class PlacedToken final : public antlr4::CommonToken {
 public:
  PlacedToken(size_t type, std::span<const parser::Token> scanned, Position place)
      : CommonToken(type), tokens(scanned), position(place) {}

  std::span<const parser::Token> tokens;  ///< empty at the end of the statement
  Position position;
};

inline const PlacedToken& placed(const antlr4::Token* token) {
  return *static_cast<const PlacedToken*>(token);
}

inline const Token& token_of(const antlr4::Token* token) {
  return placed(token).tokens[0];
}

inline Position position_of(const antlr4::ParserRuleContext* rule) {
  return placed(rule->start).position;
}

inline std::span<const Token> tokens_of(const antlr4::ParserRuleContext* rule) {
  return {&token_of(rule->start), &placed(rule->stop).tokens.back() + 1};
}

inline std::string text_of(const antlr4::ParserRuleContext* rule) {
  return {tokens_of(rule).front().text.begin(), tokens_of(rule).back().text.end()};
}

/// Reads a rule that is one word or one quoted name. A null rule gives an empty name.
ast::Name read_name(const antlr4::ParserRuleContext* rule);
ast::Names read_names(Grammar::NameListContext* rule);
ast::TableName read_table_name(Grammar::QualifiedNameContext* rule);
ast::Expr read_column(Grammar::QualifiedNameContext* rule);
ast::TypeName read_type(Grammar::TypeNameContext* rule);
std::string read_option_value(Grammar::OptionValueContext* rule);

ast::Statement read_statement(Grammar::StatementContext* rule);
SessionCommand read_session_command(Grammar::StatementContext* rule);
SessionCommand read_stream_copy(Grammar::CopyContext* rule, ast::Options options);

/// Converts the recursive rules, and enforces the nesting limit. A null rule gives an empty list or optional.
class TreeReader {
 public:
  ast::Expr expression(Grammar::ExpressionContext* rule);
  ast::Exprs expressions(Grammar::ExpressionsContext* rule);
  ast::Expr value(Grammar::ValueContext* rule);
  std::optional<ast::Expr> where(Grammar::WhereContext* rule);

  ast::Query query(Grammar::QueryContext* rule);
  ast::Query query(Grammar::WithClauseContext* with_rule, Grammar::QueryBodyContext* body);
  std::vector<ast::CommonTable> with(Grammar::WithClauseContext* rule);
  std::vector<ast::FromItem> from_list(Grammar::FromListContext* rule);
  ast::SortKeys sort_keys(Grammar::SortKeysContext* rule);

 private:
  ast::Expr conjunction(Grammar::ConjunctionContext* rule);
  ast::Expr negation(Grammar::NegationContext* rule);
  ast::Expr test(ast::Expr operand, Grammar::TestContext* rule);
  ast::Expr comparison(Grammar::ComparisonContext* rule);
  ast::Expr membership(Grammar::MembershipContext* rule);
  ast::Expr in(ast::Expr operand, Grammar::MembershipContext* rule);
  ast::Expr primary(Grammar::PrimaryContext* rule);
  ast::Expr case_expression(Grammar::CaseExpressionContext* rule);
  ast::Expr keyword_call(Grammar::KeywordCallContext* rule);
  ast::Expr trim(Grammar::KeywordCallContext* rule);
  ast::Expr function_call(Grammar::FunctionCallContext* rule);
  ast::Exprs row(Grammar::RowContext* rule);

  std::shared_ptr<const ast::Query> shared_query(Grammar::QueryContext* rule);
  ast::Query set_operations(Grammar::QueryBodyContext* rule);
  ast::Query intersection(Grammar::IntersectionContext* rule);
  ast::Query query_primary(Grammar::QueryPrimaryContext* rule);
  void order_and_limit(Grammar::QueryBodyContext* rule, ast::Query& query);
  ast::Select select(Grammar::SelectContext* rule);
  ast::SelectItem select_item(Grammar::SelectItemContext* rule);
  ast::GroupingElement grouping_element(Grammar::GroupingElementContext* rule);
  ast::FromItem joined_table(Grammar::JoinedTableContext* rule);
  ast::Join join(Grammar::JoinContext* rule);
  ast::FromItem table_primary(Grammar::TablePrimaryContext* rule);
  ast::Window window(Grammar::WindowContext* rule);
  ast::FrameBound frame_bound(Grammar::FrameBoundContext* rule);

  size_t depth_ = 0;
};

}  // namespace coppice::parser

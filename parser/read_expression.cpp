#include <algorithm>
#include <charconv>

#include "common/text/names.h"
#include "parser/syntax_error.h"
#include "parser/tree_reader_internal.h"
#include "parser/type_names.h"

namespace coppice::parser {
namespace {

using ast::Expr;
using expression::Comparison;
using Kind = Expr::Kind;

Expr node(Kind kind, Position position, std::string name = {}) {
  return {kind, position, {}, std::move(name)};
}

Expr with_operand(Expr parent, Expr operand) {
  parent.operands.push_back(std::move(operand));
  return parent;
}

Expr with_operands(Expr parent, ast::Exprs operands) {
  std::ranges::move(operands, std::back_inserter(parent.operands));
  return parent;
}

Expr negated_if(bool negated, Expr operand) {
  if (!negated) return operand;
  Expr result = node(Kind::Not, operand.position);
  return with_operand(std::move(result), std::move(operand));
}

Expr literal(const Token& token, Position position) {
  if (token.is("NULL")) return node(Kind::Null, position);
  if (token.is("TRUE")) return node(Kind::True, position);
  if (token.is("FALSE")) return node(Kind::False, position);
  if (token.is("DEFAULT")) return node(Kind::Default, position);
  Expr result = node(token.kind == TokenKind::Parameter ? Kind::Parameter : Kind::Literal, position);
  result.slot = token.slot;
  return result;
}

Expr literal(const antlr4::Token* token) {
  return literal(token_of(token), placed(token).position);
}

Expr cast(Expr operand, std::string_view type_name, std::span<const uint32_t> modifiers, Position position) {
  try {
    Expr result = node(Kind::Cast, position, std::string(cast_column_name(type_name)));
    result.type = type_named(type_name, modifiers);
    return with_operand(std::move(result), std::move(operand));
  } catch (const Error& error) {
    throw error.at(position);
  }
}

Expr cast(Expr operand, Grammar::TypeNameContext* rule) {
  std::string name = lower_case(read_name(rule->name()).text);
  if (rule->second) name += " " + lower_case(token_of(rule->second).text);
  if (rule->zone) name += fmt::format(" {} time zone", lower_case(token_of(rule->zone).text));
  std::vector<uint32_t> modifiers;
  for (antlr4::tree::TerminalNode* number : rule->NUMBER()) {
    if (number->getSymbol() == rule->size) continue;
    const std::string_view text = token_of(number->getSymbol()).text;
    const auto [end, failure] = std::from_chars(text.begin(), text.end(), modifiers.emplace_back());
    if (failure != std::errc() || end != text.end())
      throw Error(sqlstate::syntax_error, "{:.40} cannot be the size of a type", text).at(position_of(rule));
  }
  if (rule->schema && !token_of(rule->schema).is("pg_catalog"))
    throw Error(sqlstate::undefined_object, "no type {}.{}", token_of(rule->schema).text, name).at(position_of(rule));
  Expr result = cast(std::move(operand), name, modifiers, position_of(rule));
  result.type.is_array = rule->array != nullptr;
  return result;
}

ast::Exprs literal_list(const PlacedToken& list) {
  const std::span<const Token> tokens = list.tokens;
  Locator locator(tokens[0].text, list.position);
  ast::Exprs items;
  items.reserve(tokens.size() / 2);
  for (size_t i = 1; i < tokens.size(); i += 2) {
    const Position position = locator.position_of(tokens[i].text);
    if (tokens[i + 1].kind == TokenKind::String) {
      items.push_back(cast(literal(tokens[i + 1], position), lower_case(tokens[i].text), {}, position));
      ++i;
    } else {
      items.push_back(literal(tokens[i], position));
    }
  }
  return items;
}

Comparison comparison_of(std::string_view symbol) {
  if (symbol == "=") return Comparison::Equal;
  if (symbol == "<") return Comparison::Less;
  if (symbol == "<=") return Comparison::LessOrEqual;
  if (symbol == ">") return Comparison::Greater;
  return symbol == ">=" ? Comparison::GreaterOrEqual : Comparison::NotEqual;
}

/// Text compares by its bytes, which is what these three ask for.
void check_collation(const ast::Name& name) {
  if (same_name(name.text, "default") || same_name(name.text, "C") || same_name(name.text, "POSIX")) return;
  throw not_supported(fmt::format("COLLATE \"{}\"; text compares by its bytes", name.text)).at(name.position);
}

/// These are written without brackets, and a column of the same name needs quotes.
bool is_bare_function(const Token& token) {
  return token.is("current_date") || token.is("current_timestamp") || token.is("localtimestamp") ||
         token.is("current_schema");
}

}  // namespace

ast::Name read_name(const antlr4::ParserRuleContext* rule) {
  if (!rule) return {};
  ast::Name name{unquoted(token_of(rule->start)), position_of(rule)};
  if (name.text.empty()) throw Error(sqlstate::syntax_error, "a name cannot be empty").at(name.position);
  return name;
}

ast::Names read_names(Grammar::NameListContext* rule) {
  ast::Names names;
  if (!rule) return names;
  for (Grammar::NameContext* name : rule->name()) names.push_back(read_name(name));
  return names;
}

ast::TableName read_table_name(Grammar::QualifiedNameContext* rule) {
  if (rule->parts.size() > 2) throw not_supported("names in another database").at(position_of(rule));
  return {rule->parts.size() == 2 ? read_name(rule->parts[0]).text : "", read_name(rule->parts.back()).text,
          position_of(rule)};
}

Expr read_column(Grammar::QualifiedNameContext* rule) {
  const auto& parts = rule->parts;
  if (parts.size() > 3) throw not_supported("names in another database").at(position_of(rule));
  Expr column = node(Kind::Column, position_of(rule), read_name(parts.back()).text);
  if (parts.size() > 1) column.qualifier = read_name(parts[parts.size() - 2]).text;
  if (parts.size() > 2) column.schema = read_name(parts[0]).text;
  return column;
}

ast::TypeName read_type(Grammar::TypeNameContext* rule) {
  const Expr named = cast({}, rule);
  if (named.type.is_identifier) throw not_supported("the type " + named.name + " for a column").at(named.position);
  return named.type;
}

std::string read_option_value(Grammar::OptionValueContext* rule) {
  return (rule->sign ? "-" : "") + unquoted(token_of(rule->stop));
}

Expr TreeReader::expression(Grammar::ExpressionContext* rule) {
  if (rule->terms.size() == 1) return conjunction(rule->terms[0]);
  Expr result = node(Kind::Or, position_of(rule));
  result.operands.reserve(rule->terms.size());
  for (Grammar::ConjunctionContext* term : rule->terms) result.operands.push_back(conjunction(term));
  return result;
}

ast::Exprs TreeReader::expressions(Grammar::ExpressionsContext* rule) {
  ast::Exprs items;
  if (!rule) return items;
  items.reserve(rule->items.size());
  for (Grammar::ExpressionContext* item : rule->items) items.push_back(expression(item));
  return items;
}

std::optional<Expr> TreeReader::where(Grammar::WhereContext* rule) {
  return rule ? std::optional(expression(rule->expression())) : std::nullopt;
}

ast::Exprs TreeReader::row(Grammar::RowContext* rule) {
  if (rule->start->getType() == Grammar::LITERAL_LIST) return literal_list(placed(rule->start));
  return expressions(rule->expressions());
}

Expr TreeReader::conjunction(Grammar::ConjunctionContext* rule) {
  if (rule->terms.size() == 1) return negation(rule->terms[0]);
  Expr result = node(Kind::And, position_of(rule));
  result.operands.reserve(rule->terms.size());
  for (Grammar::NegationContext* term : rule->terms) result.operands.push_back(negation(term));
  return result;
}

Expr TreeReader::negation(Grammar::NegationContext* rule) {
  const Nesting nesting(depth_, rule->nots.size() + rule->tests.size(), position_of(rule));
  Expr result = comparison(rule->operand);
  for (Grammar::TestContext* test_rule : rule->tests) result = test(std::move(result), test_rule);
  for (size_t i = 0; i < rule->nots.size(); ++i) result = negated_if(true, std::move(result));
  return result;
}

Expr TreeReader::test(Expr operand, Grammar::TestContext* rule) {
  const Token& kind = token_of(rule->kind);
  const Position position = position_of(rule);
  const bool negated = rule->negated != nullptr || kind.is("NOTNULL");
  if (kind.is("UNKNOWN")) return negated_if(negated, with_operand(node(Kind::IsUnknown, position), std::move(operand)));
  if (kind.is("NULL") || kind.is("ISNULL") || kind.is("NOTNULL"))
    return negated_if(negated, with_operand(node(Kind::IsNull, position), std::move(operand)));

  const bool is_distinct = kind.is("DISTINCT");
  Expr result = with_operand(node(Kind::Compare, position), std::move(operand));
  result.comparison = is_distinct != negated ? Comparison::Distinct : Comparison::NotDistinct;
  return with_operand(std::move(result), is_distinct ? comparison(rule->comparison()) : literal(rule->kind));
}

Expr TreeReader::comparison(Grammar::ComparisonContext* rule) {
  if (!rule->op) return membership(rule->left);
  Expr result = with_operand(node(Kind::Compare, placed(rule->op).position), membership(rule->left));
  const std::string_view symbol = token_of(rule->op).text;
  if (std::string_view("=<>").find(symbol[0]) != std::string_view::npos || symbol == "!=") {
    result.comparison = comparison_of(symbol);
  } else {
    result.qualifier = !rule->negated ? lower_case(symbol) : token_of(rule->op).is("LIKE") ? "!~~" : "!~~*";
  }
  if (rule->right) return with_operand(std::move(result), membership(rule->right));

  Grammar::QuantifiedContext* quantified = rule->quantified();
  result.kind = token_of(quantified->kind).is("ALL") ? Kind::All : Kind::Any;
  if (quantified->subquery()) {
    result.query = shared_query(quantified->subquery()->query());
    return result;
  }
  result.name = "array";
  return with_operand(std::move(result), value(quantified->value()));
}

Expr TreeReader::membership(Grammar::MembershipContext* rule) {
  if (!rule->kind) return value(rule->operand);
  const Token& kind = token_of(rule->kind);
  const Position position = placed(rule->kind).position;
  if (kind.is("IN")) return negated_if(rule->negated, in(value(rule->operand), rule));

  Expr result =
      kind.is("BETWEEN") ? node(Kind::Between, position) : node(Kind::Operator, position, lower_case(kind.text));
  if (rule->symmetric) result.kind = Kind::BetweenSymmetric;
  if (kind.is("SIMILAR")) result.name = "similar_to";
  for (Grammar::ValueContext* operand : {rule->operand, rule->first, rule->second}) {
    if (operand) result.operands.push_back(value(operand));
  }
  return negated_if(rule->negated, std::move(result));
}

Expr TreeReader::in(Expr operand, Grammar::MembershipContext* rule) {
  Expr result = with_operand(node(Kind::Any, placed(rule->kind).position), std::move(operand));
  if (rule->query()) {
    result.query = shared_query(rule->query());
    return result;
  }
  ast::Exprs list = row(rule->row());
  // Further brackets around a subquery do not make it a list of one value.
  if (list.size() > 1 || list[0].kind != Kind::Subquery) return with_operands(std::move(result), std::move(list));
  result.query = list[0].query;
  return result;
}

Expr TreeReader::value(Grammar::ValueContext* rule) {
  const Nesting nesting(depth_, 1, position_of(rule));
  if (rule->operand) return primary(rule->operand);
  if (rule->index || rule->colon) {
    Expr result =
        with_operand(node(rule->colon ? Kind::Slice : Kind::Subscript, placed(rule->op).position), value(rule->left));
    result.operands.push_back(rule->index ? expression(rule->index) : node(Kind::One, result.position));
    if (rule->last) result.operands.push_back(expression(rule->last));
    return result;
  }
  if (rule->collation) {
    check_collation(read_name(rule->collation->parts.back()));
    return value(rule->left);
  }
  if (!rule->right) return cast(value(rule->left), rule->typeName());

  if (token_of(rule->op).is("AT")) {
    Expr call = with_operand(node(Kind::Call, placed(rule->op).position, "timezone"), value(rule->right));
    return with_operand(std::move(call), value(rule->left));
  }

  std::string_view symbol = token_of(rule->op).text;
  const bool negated = symbol.starts_with('!');
  if (negated) symbol.remove_prefix(1);
  if (symbol.starts_with("~~")) symbol = symbol == "~~" ? "like" : "ilike";
  Expr result = node(Kind::Operator, placed(rule->op).position, std::string(symbol));
  if (rule->left) result.operands.push_back(value(rule->left));
  result.operands.push_back(value(rule->right));
  return negated_if(negated, std::move(result));
}

Expr TreeReader::primary(Grammar::PrimaryContext* rule) {
  const Position position = position_of(rule);
  if (rule->literal) return literal(rule->literal);
  if (rule->column) {
    const Token& first = token_of(rule->start);
    const bool is_call = rule->column->parts.size() == 1 && is_bare_function(first);
    return is_call ? node(Kind::Call, position, lower_case(first.text)) : read_column(rule->column);
  }
  if (rule->bracketed) {
    if (rule->bracketed->items.size() == 1) return expression(rule->bracketed->items[0]);
    return with_operands(node(Kind::Row, position), expressions(rule->bracketed));
  }
  if (rule->typed) {
    const std::string zone = rule->zone ? fmt::format(" {} time zone", token_of(rule->zone).text) : "";
    return cast(literal(rule->typed), lower_case(read_name(rule->name()).text + zone), {}, position);
  }
  if (rule->quantity) {
    if (!rule->intervalUnit()) return cast(literal(rule->quantity), "interval", {}, position);
    return with_operand(node(Kind::Interval, position, read_name(rule->intervalUnit()).text), literal(rule->quantity));
  }
  if (auto* call = rule->functionCall()) return function_call(call);
  if (auto* call = rule->keywordCall()) return keyword_call(call);
  if (auto* choice = rule->caseExpression()) return case_expression(choice);

  if (rule->array && !rule->subquery())
    return with_operands(node(Kind::Array, position), expressions(rule->expressions()));
  Expr result = node(rule->subquery() ? Kind::Exists : Kind::Subquery, position);
  if (rule->array) result.kind = Kind::Array;
  result.query = shared_query(rule->subquery() ? rule->subquery()->query() : rule->query());
  return result;
}

Expr TreeReader::case_expression(Grammar::CaseExpressionContext* rule) {
  Expr result = node(rule->operand ? Kind::SimpleCase : Kind::Case, position_of(rule));
  if (rule->operand) result.operands.push_back(expression(rule->operand));
  for (Grammar::ExpressionContext* branch : rule->branches) result.operands.push_back(expression(branch));
  result.operands.push_back(rule->otherwise ? expression(rule->otherwise) : node(Kind::Null, result.position));
  return result;
}

Expr TreeReader::keyword_call(Grammar::KeywordCallContext* rule) {
  if (rule->typeName()) {
    Expr result = cast(expression(rule->expression(0)), rule->typeName());
    if (token_of(rule->start).is("TRY_CAST")) result.kind = Kind::TryCast;
    return result;
  }
  Expr call = node(Kind::Call, position_of(rule), lower_case(token_of(rule->start).text));
  if (call.name == "trim") return trim(rule);
  if (call.name == "extract") {
    call.operands.push_back(node(Kind::Text, call.position, read_option_value(rule->optionValue())));
    call.operands.push_back(expression(rule->expression(0)));
  } else if (call.name == "overlay") {
    for (Grammar::ExpressionContext* operand : rule->expression()) call.operands.push_back(expression(operand));
  } else if (call.name == "position") {
    call.operands.push_back(value(rule->value(1)));
    call.operands.push_back(value(rule->value(0)));
  } else {
    call.operands = expressions(rule->expressions(0));
    if (rule->from || rule->length)
      call.operands.push_back(rule->from ? expression(rule->from) : node(Kind::One, call.position));
    if (rule->length) call.operands.push_back(expression(rule->length));
  }
  return call;
}

Expr TreeReader::trim(Grammar::KeywordCallContext* rule) {
  const char* name = "btrim";
  if (rule->side && token_of(rule->side).is("LEADING")) name = "ltrim";
  if (rule->side && token_of(rule->side).is("TRAILING")) name = "rtrim";
  // What follows FROM is the text, and what comes before it the characters to take off.
  Expr call = with_operands(node(Kind::Call, position_of(rule), name), expressions(rule->second));
  return with_operands(std::move(call), expressions(rule->first));
}

Expr TreeReader::function_call(Grammar::FunctionCallContext* rule) {
  Expr call = node(Kind::Call, position_of(rule), lower_case(read_name(rule->functionName()).text));
  if (rule->schema && !token_of(rule->schema).is("pg_catalog")) {
    throw Error(sqlstate::undefined_function, "no function {}.{}", token_of(rule->schema).text, call.name)
        .at(call.position);
  }
  if (rule->order && rule->within)
    throw Error(sqlstate::syntax_error, "a call cannot have both ORDER BY and WITHIN GROUP").at(call.position);
  for (Grammar::ArgumentContext* argument : rule->argument()) {
    call.operands.push_back(expression(argument->expression()));
    if (argument->name()) {
      call.argument_names.push_back(read_name(argument->name()).text);
    } else if (!call.argument_names.empty()) {
      throw Error(sqlstate::syntax_error, "an argument without a name cannot follow a named one")
          .at(position_of(argument));
    }
  }
  ast::CallClauses clauses{rule->all != nullptr, rule->distinct != nullptr, rule->within != nullptr,
                           sort_keys(rule->within ? rule->within : rule->order), where(rule->where())};
  if (rule->window()) clauses.window = window(rule->window());
  if (rule->name()) clauses.window = ast::Window{read_name(rule->name()), true};
  for (auto* treatment : rule->nullTreatment()) clauses.ignore_nulls = token_of(treatment->kind).is("IGNORE");
  if (clauses.ignore_nulls || clauses.star || clauses.distinct || !clauses.order.empty() || clauses.filter ||
      clauses.window) {
    call.clauses = std::make_shared<const ast::CallClauses>(std::move(clauses));
  } else if (call.name == "row" && !call.operands.empty()) {
    call.kind = Kind::Row;
  }
  return call;
}

}  // namespace coppice::parser

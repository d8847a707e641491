#include "common/text/names.h"
#include "common/text/value_text.h"
#include "parser/syntax_error.h"
#include "parser/tree_reader_internal.h"

namespace coppice::parser {
namespace {

using Command = SessionCommand::Kind;

SessionCommand read_transaction(Grammar::TransactionContext* rule) {
  const Token& first = token_of(rule->start);
  SessionCommand command{first.is("COMMIT") || first.is("END") ? Command::Commit : Command::Rollback};
  if (rule->begin) command.kind = Command::Begin;
  if (first.is("SET")) command.kind = rule->defaults ? Command::SetDefaults : Command::SetTransaction;
  for (Grammar::TransactionModeContext* mode : rule->transactionMode()) {
    if (mode->access) command.read_only = token_of(mode->access).is("ONLY");
    if (mode->first) command.isolation = lower_case(token_of(mode->first).text);
    if (mode->second) command.isolation += " " + lower_case(token_of(mode->second).text);
  }
  return command;
}

SessionCommand read_prepare(Grammar::PrepareContext* rule) {
  SessionCommand command{.kind = Command::Prepare,
                         .name = read_name(rule->name()).text,
                         .query = text_of(rule->body),
                         .query_start = position_of(rule->body)};
  for (Grammar::TypeNameContext* type : rule->typeName()) command.arguments.push_back(text_of(type));
  return command;
}

SessionCommand read_execute(Grammar::ExecuteContext* rule) {
  SessionCommand command{Command::Execute, read_name(rule->name()).text};
  if (!rule->expressions()) return command;
  for (Grammar::ExpressionContext* value : rule->expressions()->items) command.arguments.push_back(text_of(value));
  return command;
}

SessionCommand read_fetch(Grammar::FetchContext* rule) {
  SessionCommand command{token_of(rule->start).is("FETCH") ? Command::Fetch : Command::Move,
                         read_name(rule->name()).text};
  if (rule->all) return command;
  const std::optional<Int128> count = rule->NUMBER() ? parse_integer(token_of(rule->NUMBER()->getSymbol()).text) : 1;
  if (!count || *count > INT64_MAX)
    throw Error(sqlstate::syntax_error, "the count of rows must be a BIGINT").at(position_of(rule));
  if (*count <= 0) throw not_supported("cursors that stand still or move backwards").at(position_of(rule));
  command.count = static_cast<uint64_t>(*count);
  return command;
}

}  // namespace

SessionCommand read_session_command(Grammar::StatementContext* rule) {
  if (auto* transaction = rule->transaction()) return read_transaction(transaction);
  if (auto* prepare = rule->prepare()) return read_prepare(prepare);
  if (auto* execute = rule->execute()) return read_execute(execute);
  if (auto* fetch = rule->fetch()) return read_fetch(fetch);
  if (auto* close = rule->close())
    return {token_of(close->start).is("CLOSE") ? Command::Close : Command::Deallocate, read_name(close->name()).text};
  Grammar::DeclareContext* declare = rule->declare();
  if (!declare) return {Command::DiscardAll};
  return {.kind = Command::Declare,
          .name = read_name(declare->name()).text,
          .with_hold = declare->hold != nullptr && token_of(declare->hold).is("WITH"),
          .query = text_of(declare->query()),
          .query_start = position_of(declare->query())};
}

SessionCommand read_stream_copy(Grammar::CopyContext* rule, ast::Options options) {
  SessionCommand command{.kind = rule->out ? Command::CopyOut : Command::CopyIn, .options = std::move(options)};
  if (rule->subquery()) {
    command.query = text_of(rule->subquery()->query());
    command.query_start = position_of(rule->subquery()->query());
    return command;
  }
  const ast::Names columns = read_names(rule->nameList());
  if (rule->out) {
    std::string list;
    for (const ast::Name& column : columns) list.append(list.empty() ? "" : ", ").append(quote_name(column.text));
    command.query = fmt::format("SELECT {} FROM {}", list.empty() ? "*" : list, text_of(rule->qualifiedName()));
    return command;
  }
  const ast::TableName table = read_table_name(rule->qualifiedName());
  if (!table.has_user_schema())
    throw Error(sqlstate::invalid_schema_name, "COPY cannot write to the schema {}", table.schema).at(table.position);
  command.name = table.name;
  for (const ast::Name& column : columns) command.columns.push_back(column.text);
  return command;
}

}  // namespace coppice::parser

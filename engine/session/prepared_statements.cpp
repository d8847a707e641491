#include "engine/session/prepared_statements.h"

#include "common/text/names.h"
#include "parser/scanned_statement.h"

namespace coppice::engine {

void PreparedStatements::add(const parser::SessionCommand& prepare) {
  constexpr size_t most_bytes = size_t{16} << 20;
  constexpr size_t bytes_of_entry = 1000;
  if (statements_.contains(lower_case(prepare.name))) {
    throw Error(sqlstate::duplicate_prepared_statement, "a prepared statement is already called \"{}\"", prepare.name);
  }
  if (bytes_ + (statements_.size() + 1) * bytes_of_entry + prepare.query.size() > most_bytes) {
    throw Error(sqlstate::program_limit_exceeded, "the prepared statements of a session may take 16 MB at most");
  }
  statements_[lower_case(prepare.name)] = {prepare.query, prepare.arguments};
  bytes_ += prepare.query.size();
}

const PreparedStatements::Statement& PreparedStatements::find(std::string_view name) const {
  const auto found = statements_.find(lower_case(name));
  if (found == statements_.end())
    throw Error(sqlstate::invalid_sql_statement_name, "no prepared statement \"{}\"", name);
  return found->second;
}

bool PreparedStatements::remove(std::string_view name) {
  if (name.empty()) {
    *this = {};
    return true;
  }
  const auto removed = statements_.extract(lower_case(name));
  if (removed) bytes_ -= removed.mapped().sql.size();
  return !removed.empty();
}

parser::StatementText PreparedStatements::resolve(const parser::StatementText& statement) const {
  const auto command = parser::parse_prepared_command(statement);
  return command && command->kind == parser::SessionCommand::Kind::Execute
             ? parser::StatementText{find(command->name).sql}
             : statement;
}

std::string PreparedStatements::query_of_values(const parser::SessionCommand& execute) const {
  const Statement& statement = find(execute.name);
  const std::vector<std::string>& types = statement.parameter_types;
  const size_t wanted = std::max(types.size(), parser::parameter_count(statement.sql));
  if (execute.arguments.size() != wanted) {
    throw Error(sqlstate::syntax_error, "the statement \"{}\" takes {} parameters, not {}", execute.name, wanted,
                execute.arguments.size());
  }
  std::string query;
  for (size_t i = 0; i < wanted; ++i) {
    query += i == 0 ? "SELECT " : ", ";
    query += i < types.size() ? fmt::format("CAST({} AS {})", execute.arguments[i], types[i]) : execute.arguments[i];
  }
  return query;
}

}  // namespace coppice::engine

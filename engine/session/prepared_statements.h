#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "parser/parse.h"
#include "parser/session_command.h"

namespace coppice::engine {

/// The statements that PREPARE has named in one session. Names match without regard to letter case.
class PreparedStatements {
 public:
  struct Statement {
    std::string sql;
    std::vector<std::string> parameter_types;  ///< as they were written, for the first parameters
  };

  /// Throws `duplicate_prepared_statement` if the name is taken.
  void add(const parser::SessionCommand& prepare);
  /// Throws `invalid_sql_statement_name` if there is none.
  const Statement& find(std::string_view name) const;
  /// Removes one statement, or all of them if `name` is empty. Returns false if there is no such name.
  bool remove(std::string_view name);

  /// The SQL that `statement` will run: that of the prepared statement if it is an EXECUTE, and otherwise its own.
  parser::StatementText resolve(const parser::StatementText& statement) const;
  /// A SELECT whose one row has the values of an EXECUTE, cast to the declared types. Empty if there are no values.
  std::string query_of_values(const parser::SessionCommand& execute) const;

 private:
  std::map<std::string, Statement> statements_;
  size_t bytes_ = 0;
};

}  // namespace coppice::engine

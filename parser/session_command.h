#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "parser/parse.h"

namespace coppice::parser {

/// A statement about the state of a session, such as a transaction or a cursor. The binder rejects these; the caller
/// must run them itself.
struct SessionCommand {
  enum class Kind : uint8_t {
    Begin,           ///< `isolation`, `read_only`
    SetTransaction,  ///< as Begin
    SetDefaults,     ///< SET SESSION CHARACTERISTICS AS TRANSACTION; as Begin
    Commit,
    Rollback,
    Declare,     ///< `name`, `query`, `with_hold`
    Fetch,       ///< `name`, `count`; forwards only
    Move,        ///< as Fetch
    Close,       ///< `name`
    Deallocate,  ///< `name`
    DiscardAll,
    Prepare,  ///< `name`, `query`, and the declared types in `arguments`
    Execute,  ///< `name`, and the SQL of each value in `arguments`
    CopyIn,   ///< `name` is the table; `columns`, `options`
    CopyOut,  ///< `query`, which is a SELECT also where a table was named; `options`
  };

  Kind kind = Kind::Begin;
  std::string name;       ///< empty for ALL
  std::string isolation;  ///< such as "repeatable read"; empty where none is given
  std::optional<bool> read_only;
  std::optional<uint64_t> count;  ///< above 0; none for ALL
  bool with_hold = false;
  std::string query;
  Position query_start{1, 1};
  std::vector<std::string> columns;
  std::vector<std::string> arguments;
  std::vector<std::pair<std::string, std::string>> options;  ///< as planner::Options
};

/// Returns nothing for any other statement, usually after looking only at its first word. Throws on a syntax error.
std::optional<SessionCommand> parse_session_command(const StatementText& statement);

/// The same for PREPARE, EXECUTE and DEALLOCATE, which work in any session.
std::optional<SessionCommand> parse_prepared_command(const StatementText& statement);

}  // namespace coppice::parser

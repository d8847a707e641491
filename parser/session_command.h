#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "parser/parse.h"

namespace coppice::parser {

/// A statement that has a meaning only on a connection which lasts. Binding one fails with 0A000.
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
  std::vector<std::pair<std::string, std::string>> options;  ///< as planner::Options
};

/// Nothing for any other statement, which mostly costs a look at its first word. Throws on bad syntax.
std::optional<SessionCommand> parse_session_command(const StatementText& statement);

}  // namespace coppice::parser

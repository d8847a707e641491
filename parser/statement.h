#pragma once

#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "parser/ast.h"
#include "parser/scanned_statement.h"
#include "parser/session_command.h"

namespace coppice::parser::ast {

/// Names are in lower case and distinct.
using Options = std::vector<std::pair<std::string, std::string>>;

struct Explain {
  Query query;
  bool analyze = false;
};

struct ColumnDefinition {
  Name name;
  TypeName type;
  bool not_null = false;
  bool primary_key = false;
  std::optional<Expr> default_value;
};

struct CreateTable {
  TableName table;
  bool if_not_exists = false;
  std::vector<ColumnDefinition> columns;
  std::vector<Names> primary_keys;  ///< as table constraints
};

struct CreateTableAs {
  TableName table;
  bool if_not_exists = false;
  Names columns;
  Query query;
};

struct CreateView {
  TableName view;
  bool or_replace = false;
  Names columns;
  Query query;
  std::string query_text;
};

struct Drop {
  enum class Kind : uint8_t { Table, View, Index, Cube };
  Kind kind = Kind::Table;
  bool if_exists = false;
  bool cascade = false;
  std::vector<TableName> names;
};

struct AlterTable {
  enum class Kind : uint8_t { AddColumn, DropColumn, RenameColumn, RenameTable };
  Kind kind = Kind::AddColumn;
  TableName table;
  bool if_exists = false;
  bool if_applicable = false;  ///< IF [NOT] EXISTS on the column
  ColumnDefinition column;     ///< only its name, unless it is added
  Name new_name;
};

struct Truncate {
  std::vector<TableName> tables;
};

/// The table that a statement changes or builds on.
struct Target {
  TableName table;
  Name alias;
};

struct Assignment {
  Name column;
  Expr value;
};

struct OnConflict {
  Position position;
  Names columns;
  std::vector<Assignment> assignments;  ///< none for DO NOTHING
  std::optional<Expr> where;
};

struct Insert {
  std::vector<CommonTable> with;
  Target target;
  Names columns;
  std::optional<Query> query;  ///< none for DEFAULT VALUES
  std::optional<OnConflict> on_conflict;
};

/// UPDATE, or DELETE where there are no assignments.
struct Change {
  std::vector<CommonTable> with;
  Target target;
  std::vector<Assignment> assignments;
  std::vector<FromItem> from;
  std::optional<Expr> where;
};

struct Copy {
  TableName table;
  Names columns;
  std::string file;
  Options options;
};

struct StarJoin {
  Target dimension;
  Expr condition;
};

struct StructureDefinition {
  Name name;
  bool if_not_exists = false;
  Target fact;
  std::vector<StarJoin> joins;
  Options options;
};

struct CreateIndex {
  StructureDefinition definition;
  std::string kind;
  Exprs keys;
};

struct CubeDimension {
  Name name;
  std::vector<Exprs> steps;
};

struct CreateCube {
  StructureDefinition definition;
  std::vector<CubeDimension> dimensions;
  Exprs measures;
};

struct Checkpoint {};

struct Tune {
  std::optional<TableName> table;
  Options options;
  bool explain = false;
};

struct Setting {
  enum class Kind : uint8_t { Set, Reset, Show };
  Kind kind = Kind::Set;
  std::string name;  ///< in lower case; empty for ALL
  std::string value;
};

struct ShowTables {};

struct Describe {
  std::variant<TableName, Query> subject;
};

using Statement =
    std::variant<Query, Explain, CreateTable, CreateTableAs, CreateView, Drop, AlterTable, Truncate, Insert, Change,
                 Copy, CreateIndex, CreateCube, Checkpoint, Tune, Setting, ShowTables, Describe, SessionCommand>;

}  // namespace coppice::parser::ast

namespace coppice::parser {

/// Throws `syntax_error`, or `feature_not_supported` for the syntax of other systems, or an error of class 54 if the
/// statement exceeds a limit in parser/limits.h.
ast::Statement parse_statement(const ScannedStatement& statement);

}  // namespace coppice::parser

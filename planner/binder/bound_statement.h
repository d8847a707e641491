#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "planner/plan/logical_plan.h"
#include "storage/catalog/snapshot.h"

// The binder's output. Its plans are not optimised yet. Names are resolved against one snapshot, so a writer must check
// at commit that the ids still exist, that a new name is still free, and that no view has lost a table.
namespace coppice::planner {

/// `WITH (name = value, ...)` in the order written. Names are in lower case and distinct. A value is the text of its
/// literal or word, without quotes; an option that has none gets "true".
using Options = std::vector<std::pair<std::string, std::string>>;

/// A table that the engine fills in for each run, such as "system.cubes" or "information_schema.tables". Its
/// SourceNode has a column for each field, in order.
struct SystemTable {
  std::string name;
  std::vector<Field> fields;
};

/// SELECT, VALUES, SHOW TABLES or DESCRIBE. The plan yields a column for each field, and none has the type Null.
struct Query {
  PlanPtr plan;
  std::vector<Field> fields;
};

struct Explain {
  Query query;
  bool analyze = false;
};

/// ALTER TABLE IF EXISTS on a missing table, and the like.
struct NoAction {};

struct CreateTable {
  std::string name;
  bool if_not_exists = false;
  std::vector<storage::Column> columns;  ///< without ids; those of the primary key are `not_null`
  std::vector<size_t> primary_key;       ///< positions in `columns`
  PlanPtr rows;                          ///< for CREATE TABLE AS, yields `columns`; otherwise null
};

/// DROP TABLE or DROP VIEW. Missing names under IF EXISTS are left out, so both lists may be empty. `views` includes
/// the dependent views under CASCADE. Without CASCADE, the binder rejects a statement that has any.
struct DropRelations {
  std::vector<storage::TableId> tables;
  std::vector<std::string> views;
};

struct AddColumn {
  storage::TableId table = 0;
  storage::Column column;  ///< without an id; existing rows get its default
};

// The binder refuses these three where they would break a view, and refuses to drop a table's last column or one of its
// primary key.
struct DropColumn {
  storage::TableId table = 0;
  storage::ColumnId column = 0;
};

struct RenameColumn {
  storage::TableId table = 0;
  storage::ColumnId column = 0;
  std::string name;
};

struct RenameTable {
  storage::TableId table = 0;
  std::string name;
};

struct Truncate {
  std::vector<storage::TableId> tables;
};

struct CreateView {
  storage::View view;
  bool or_replace = false;
};

/// ON CONFLICT DO UPDATE. Its expressions read the columns of the existing row, followed by those of Insert::rows.
/// `layout` has the keys of all of these.
struct ConflictUpdate {
  std::vector<ColumnKey> layout;
  Exprs values;       ///< the new value of each of the table's columns
  ExprPtr condition;  ///< may be null; where it is not true the existing row stays as it is
};

struct Insert {
  /// What to do with a row whose primary key is taken.
  enum class OnConflict : uint8_t { Fail, DoNothing, DoUpdate };

  storage::TableId table = 0;
  PlanPtr rows;  ///< the table's columns, not yet checked for NULL, and then the results of ON CONFLICT's subqueries
  OnConflict on_conflict = OnConflict::Fail;
  ConflictUpdate update;  ///< for DoUpdate
};

struct Delete {
  storage::TableId table = 0;
  PlanPtr rows;  ///< yields the `row_id_column` of each row to delete, once
};

struct Update {
  storage::TableId table = 0;

  /// Yields the `row_id_column` of each row to change, once, then all the table's columns as they are to be.
  PlanPtr rows;
  std::vector<storage::ColumnId> assigned;  ///< the columns that SET names
};

/// COPY table [(columns)] FROM 'file'. As in a load, a missing table is created.
struct CopyFrom {
  std::string table;
  std::vector<std::string> columns;  ///< empty where none is listed; otherwise the table exists and has them
  std::string file;
  Options options;
};

/// What an index or a cube is built on. Its expressions use the keys of storage/catalog/lookup.h, hold no parameter and
/// nothing volatile, and are not simplified yet. Whether the look-ups' keys are unique is unchecked.
struct StructureDefinition {
  std::string name;  ///< empty where the statement gave none
  bool if_not_exists = false;
  storage::TableId table = 0;
  std::vector<storage::Lookup> lookups;
  Options options;
  std::string sql;  ///< the whole statement, as written
};

struct CreateIndex {
  StructureDefinition definition;
  std::string kind;  ///< the word after USING, in lower case and unchecked; empty where there is none
  Exprs keys;
};

struct CubeDimension {
  std::string name;  ///< as given, or else the SQL of its first level

  /// From coarse to fine. A step is one level, or the several levels of a FORK.
  std::vector<Exprs> steps;
};

struct CreateCube {
  StructureDefinition definition;
  std::vector<CubeDimension> dimensions;
  std::vector<expression::AggregateCall> measures;  ///< any aggregate; whether it rolls up is unchecked
};

/// DROP INDEX or DROP CUBE. A missing name under IF EXISTS is bound to NoAction instead.
struct DropStructure {
  storage::TableId table = 0;
  storage::StructureId structure = 0;
};

struct Checkpoint {};

struct Tune {
  std::optional<storage::TableId> table;
  Options options;
  bool explain = false;
};

// Settings' names are in lower case, and unchecked.
struct SetSetting {
  std::string name;
  std::string value;  ///< without quotes; a list is joined by ", "
};

/// RESET name, or SET name TO DEFAULT.
struct ResetSetting {
  std::string name;  ///< empty for ALL
};

struct ShowSetting {
  std::string name;  ///< empty for ALL
};

using BoundStatement =
    std::variant<Query, Explain, NoAction, CreateTable, DropRelations, AddColumn, DropColumn, RenameColumn, RenameTable,
                 Truncate, CreateView, Insert, Delete, Update, CopyFrom, CreateIndex, CreateCube, DropStructure,
                 Checkpoint, Tune, SetSetting, ResetSetting, ShowSetting>;

/// Whether the statement needs more than the right to read.
inline bool writes(const BoundStatement& statement) {
  if (const auto* tune = std::get_if<Tune>(&statement)) return !tune->explain;
  return !std::holds_alternative<Query>(statement) && !std::holds_alternative<Explain>(statement) &&
         !std::holds_alternative<SetSetting>(statement) && !std::holds_alternative<ResetSetting>(statement) &&
         !std::holds_alternative<ShowSetting>(statement);
}

}  // namespace coppice::planner

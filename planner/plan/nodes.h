#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/vectors/batch.h"
#include "expression/aggregates/aggregate.h"
#include "expression/tree/expr.h"
#include "star/star.h"

namespace coppice::planner {

// The relational operations of which plans are made. A node's expressions read the columns of its inputs by key. Every
// column that a node computes has a key of its own, which is unique in the statement.

using expression::ColumnKey;
using expression::ExprPtr;
using expression::Exprs;
using star::Dimension;
using star::Star;

/// A column that a node computes.
struct Output {
  ColumnKey key = 0;
  ExprPtr expr;
  std::string name;  ///< for EXPLAIN
};

/// A table as the binder names it. The optimiser makes each into a StarNode. Yields `columns`.
struct TableNode {
  storage::TableId table = 0;
  std::vector<Output> columns;  ///< each a Column whose key is storage::star_key(column id)
};

/// Yields `columns`, which are expressions over the star. The rows are in load order.
struct StarNode {
  Star star;
  std::vector<Output> columns;
};

/// Yields `columns`, which are Column expressions, from rows in memory. The binder names a `system_table`, such as
/// "system.cubes", and the engine fills in `batches` for each run.
struct SourceNode {
  std::shared_ptr<const std::vector<Batch>> batches;
  std::string system_table;
  Exprs columns;
};

/// Rows of expressions that have no input column. One row of none is a SELECT without FROM. Yields `columns`.
struct ValuesNode {
  std::vector<Exprs> rows;
  Exprs columns;
};

/// generate_series, over BIGINT, or over timestamps with an INTERVAL step. Days are those of the zone in the type of
/// `start`. Yields `column`.
struct SeriesNode {
  ExprPtr start;
  ExprPtr stop;
  ExprPtr step;
  ExprPtr column;
};

/// Yields its input's columns, for the rows where every condition is true.
struct FilterNode {
  Exprs conditions;
};

/// Yields `columns` alone. One that only passes a column on may keep its key.
struct ProjectNode {
  std::vector<Output> columns;
};

enum class JoinKind : uint8_t {
  Inner,
  Left,
  Right,
  Full,
  Semi,    ///< left rows that have a match; yields the left columns
  Anti,    ///< left rows that have none; yields the left columns
  Mark,    ///< yields the left columns and `mark`
  Single,  ///< as Left, but a second match is error 21000
};

/// Yields the left columns, then the right. A pair matches where all `conditions` are true; those that equate (by = or
/// IS NOT DISTINCT FROM) the two sides are hashed. The right input is the one held in memory.
struct JoinNode {
  JoinKind kind = JoinKind::Inner;
  Exprs conditions;

  /// A boolean Column. With no `test` it says whether the row has a match, as EXISTS does. Otherwise it is the
  /// three-valued OR of `test` over the row's matches, as IN and ANY are.
  ExprPtr mark;
  ExprPtr test;
};

/// A correlated subquery that could not become a join. The second input reads columns of the first, which are
/// `correlated`, and is run for each distinct value of those. `join` (Inner, Left, Mark or Single) then applies between
/// the left row and that result. Rules leave the second input alone: it is optimised as a query of its own.
struct ApplyNode {
  JoinNode join;
  Exprs correlated;
};

struct AggregateOutput {
  ColumnKey key = 0;
  expression::AggregateCall call;
};

/// Yields `groups`, then `aggregates`, then `set_index` where there is one. With no group there is always one row.
struct AggregateNode {
  std::vector<Output> groups;
  std::vector<AggregateOutput> aggregates;

  /// Positions in `groups`; empty for plain grouping. A group outside a row's set is NULL there, and `set_index`, a
  /// BIGINT Column, gives the set's position.
  std::vector<std::vector<size_t>> grouping_sets;
  ExprPtr set_index;
};

struct FrameBound {
  enum class Kind : uint8_t { UnboundedPreceding, Preceding, CurrentRow, Following, UnboundedFollowing };
  Kind kind = Kind::CurrentRow;

  /// For Preceding and Following, without columns: a BIGINT, or in a RANGE frame what can be added to the sort key.
  ExprPtr offset;
};

struct WindowCall {
  enum class Kind : uint8_t {
    RowNumber,
    Rank,
    DenseRank,
    PercentRank,
    CumeDist,
    Ntile,  ///< BIGINT buckets
    Lag,    ///< value, BIGINT offset, default of the value's type
    Lead,   ///< as Lag
    FirstValue,
    LastValue,
    NthValue,  ///< value, BIGINT position
    Aggregate,
  };
  enum class Unit : uint8_t { Rows, Range, Groups };

  ColumnKey key = 0;
  Kind kind = Kind::RowNumber;
  Type type;
  Exprs arguments;
  expression::AggregateCall aggregate;  ///< for Kind::Aggregate, in place of `arguments`
  Unit unit = Unit::Range;
  FrameBound start{FrameBound::Kind::UnboundedPreceding, nullptr};
  FrameBound end;
  bool ignore_nulls = false;  ///< for Lag to NthValue: rows whose value is NULL are passed over
};

/// Yields its input's columns, then `calls`.
struct WindowNode {
  Exprs partition;
  std::vector<expression::SortKey> order;
  std::vector<WindowCall> calls;
};

/// Yields its input's columns. Project, Filter and Limit above it keep the order.
struct SortNode {
  std::vector<expression::SortKey> keys;
  std::optional<uint64_t> top;  ///< only so many first rows are needed; set by the optimiser
};

/// Both are BIGINT expressions without columns, and either may be null.
struct LimitNode {
  ExprPtr limit;
  ExprPtr offset;
};

/// Yields `columns`, by position from inputs of the same types. Only a union has more than two inputs, and it always
/// keeps duplicates: the binder puts an AggregateNode above it for UNION, as for SELECT DISTINCT.
struct SetNode {
  enum class Kind : uint8_t { Union, Intersect, Except };
  Kind kind = Kind::Union;
  bool all = true;
  Exprs columns;
};

/// Yields `columns`, by position from its input. Each use of a WITH query has its own copy of the query, and those with
/// the same `id` all yield the rows of one run. So no rule may prune or filter one of them.
struct SharedNode {
  uint64_t id = 0;
  Exprs columns;
};

/// WITH RECURSIVE. Yields `columns`, by position from its first input, and then from its second input again and again
/// until that gives no new row. Unless `all` is set, a row that has been yielded before is dropped.
struct RecursiveNode {
  uint32_t id = 0;
  bool all = true;
  Exprs columns;
};

/// A leaf in the second input of the RecursiveNode with the same `id`. Yields the rows of the previous round.
struct WorkingTableNode {
  uint32_t id = 0;
  Exprs columns;
};

/// The Column expression by which the nodes above read `output`.
ExprPtr column_of(const Output& output);
ExprPtr column_of(const AggregateOutput& output);

}  // namespace coppice::planner

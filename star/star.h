#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/runtime/query_context.h"
#include "expression/tree/expr.h"
#include "storage/catalog/lookup.h"
#include "storage/catalog/snapshot.h"

namespace coppice::star {

using expression::ColumnKey;
using expression::ExprPtr;
using expression::Exprs;

class DimensionIndex;

/// A look-up, bound to one version of its table.
///
/// If a look-up's probes read only one other dimension, as from a customer to its nation, it is done once for each row
/// of that dimension. Its columns are then treated as columns of the *root*, which is the dimension that the fact rows
/// look up directly.
struct Dimension {
  storage::Lookup lookup;
  storage::TablePtr table;
  std::shared_ptr<const DimensionIndex> index;
  storage::LookupId root = storage::LookupId::None;  ///< its own id, if it is a root
  /// Identifies the chain of look-ups from the root, and the versions of their tables. It is empty for a root.
  std::string path;

  /// Returns the Column expression for a column of `table`.
  ExprPtr column(storage::ColumnId id) const;
  /// Returns a condition that is true if the look-up found a row.
  ExprPtr found_condition() const;
};

/// The rows of a fact table, with the columns of their dimensions, that meet all the conditions. Every read of a table
/// is a star, often with no dimension. Its expressions use the keys of storage/catalog/lookup.h.
struct Star {
  storage::TablePtr fact;
  std::vector<Dimension> dimensions;  ///< each comes after the dimensions that its probes read
  /// The conditions, as normalize_filter returns them. An inner join is represented by its found_condition, unless
  /// another condition implies that.
  Exprs conditions;
  /// If set, only these rows are read.
  std::optional<std::vector<storage::SegmentRows>> rows;

  /// Adds a look-up, unless the star has it already. Returns false, and changes nothing, if its keys are not unique in
  /// `table` or another look-up has its id.
  bool add_dimension(const storage::Lookup& lookup, storage::TablePtr table, QueryContext& context);
  /// Adds each of `lookups`, and returns null on success. Otherwise returns the first that cannot be added, for example
  /// because its table or one of its columns has been dropped.
  const storage::Lookup* add_dimensions(std::span<const storage::Lookup> lookups, const storage::Snapshot& snapshot,
                                        QueryContext& context);
  /// Returns a star with the same fact table, only the dimensions that `exprs` need, and no conditions.
  Star narrowed_to(const Exprs& exprs) const;
  std::vector<storage::Lookup> lookups() const;

  /// Returns null if the star has no such look-up.
  const Dimension* find(storage::LookupId id) const;
  bool has(const storage::Lookup& lookup) const;
  /// Returns whether the star has every column that `expr` reads.
  bool has_columns_of(const ExprPtr& expr) const;

  // These throw Bug if the star does not have the column.
  /// Returns the column's dimension, or null for a column of the fact table.
  const Dimension* dimension_of(ColumnKey key) const;
  /// Returns the root of the column's dimension, or null for a column of the fact table.
  const Dimension* root_of(ColumnKey key) const;
  const storage::Column& column(ColumnKey key) const;

  /// Returns the one root dimension that `exprs` depend on. Returns null if they read the fact table, several roots or
  /// no column.
  const Dimension* sole_root(const Exprs& exprs) const;
  /// If `condition` only tests whether a look-up found a row (or did not), returns that dimension. Otherwise returns
  /// null.
  const Dimension* tested_for_match(const expression::Expr& condition) const;
};

/// Returns the look-up's join condition as SQL, such as `store_id = id`. `text_of` formats each side of an equality.
std::string join_text(const Dimension& dimension, const std::function<std::string(const ExprPtr&)>& text_of);

/// Returns the keys of the columns that `exprs` read, in order of first use.
std::vector<ColumnKey> column_keys_of(const Exprs& exprs);
/// Returns whether `expr` reads a column of an outer query, whose value is not known while its subquery is planned.
bool has_parameter(const expression::Expr& expr);
/// Returns whether `expr` may be evaluated speculatively, even on values that no row of the query has.
bool can_evaluate_speculatively(const expression::Expr& expr);
/// Returns the number of rows in `rows`. Deleted rows inside a row range are included.
uint64_t count_rows(const std::vector<storage::SegmentRows>& rows);

}  // namespace coppice::star

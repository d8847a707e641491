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
/// A look-up whose probes read only one other dimension, as from a customer to its nation, is made once for each row of
/// that dimension. Its columns then count as further columns of the *root*, the dimension that the fact rows look up.
struct Dimension {
  storage::Lookup lookup;
  storage::TablePtr table;
  std::shared_ptr<const DimensionIndex> index;
  storage::LookupId root = storage::LookupId::None;  ///< its own id, if it is a root
  /// Identifies the way from the root, and the versions of the tables on it. Empty for a root.
  std::string path;

  /// The Column expression for a column of `table`.
  ExprPtr column(storage::ColumnId id) const;
  /// The condition that the look-up has found a row.
  ExprPtr found_condition() const;
};

/// The rows of a fact table, with the columns of their dimensions, that meet all the conditions. Every read of a table
/// is a star, often with no dimension. Its expressions use the keys of storage/catalog/lookup.h.
struct Star {
  storage::TablePtr fact;
  std::vector<Dimension> dimensions;  ///< each after those that its probes read
  /// In the form that normalize_filter gives. An inner join appears as its found_condition, unless another condition
  /// implies that.
  Exprs conditions;
  /// If set, only these rows are read.
  std::optional<std::vector<storage::SegmentRows>> rows;

  /// Adds a look-up, unless the star has it already. Returns false, and changes nothing, if its keys are not unique in
  /// `table` or another look-up has its id.
  bool add_dimension(const storage::Lookup& lookup, storage::TablePtr table, QueryContext& context);
  /// Adds each of `lookups`. Returns the first that cannot be added, perhaps because a table or a column of it has been
  /// dropped, or null if all were.
  const storage::Lookup* add_dimensions(std::span<const storage::Lookup> lookups, const storage::Snapshot& snapshot,
                                        QueryContext& context);
  /// The same fact table with only the dimensions that `exprs` need, and no conditions.
  Star narrowed_to(const Exprs& exprs) const;
  std::vector<storage::Lookup> lookups() const;

  /// Returns null if the star has no such look-up.
  const Dimension* find(storage::LookupId id) const;
  bool has(const storage::Lookup& lookup) const;
  /// Whether the star has every column that `expr` reads.
  bool has_columns_of(const ExprPtr& expr) const;

  // These take a column that the star has, and throw Bug for any other.
  /// The column's dimension, or null for a column of the fact table.
  const Dimension* dimension_of(ColumnKey key) const;
  /// The root of that dimension, or null for a column of the fact table.
  const Dimension* root_of(ColumnKey key) const;
  const storage::Column& column(ColumnKey key) const;

  /// The root whose row decides all of `exprs`. Null if they read the fact table, several roots or no column.
  const Dimension* sole_root(const Exprs& exprs) const;
  /// If `condition` only asks whether a look-up found a row, or whether it did not, returns that dimension.
  const Dimension* tested_for_match(const expression::Expr& condition) const;
};

/// The look-up's condition as SQL, such as `store_id = id`. `text_of` writes each side of an equality.
std::string join_text(const Dimension& dimension, const std::function<std::string(const ExprPtr&)>& text_of);

/// The keys of the columns that `exprs` read, in the order of their first use.
std::vector<ColumnKey> column_keys_of(const Exprs& exprs);
/// Whether `expr` reads a column of an outer query, whose value is not known while its subquery is planned.
bool has_parameter(const expression::Expr& expr);
/// Whether `expr` may be computed ahead of time, on values that no row of the query has.
bool is_safe_anywhere(const expression::Expr& expr);
/// How many rows these are, counting those that have been deleted within a range.
uint64_t count_rows(const std::vector<storage::SegmentRows>& rows);

}  // namespace coppice::star

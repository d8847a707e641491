#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/types/bytes.h"
#include "expression/tree/expr.h"
#include "storage/catalog/ids.h"

namespace coppice::storage {

// A star is a fact table and a tree of look-ups. A look-up finds at most one row of a dimension table for each row of
// the fact table. Queries, indexes and cubes name a star's columns in the same way, so a structure serves a query
// exactly where their look-ups and their expressions are the same.
//
// Every look-up is a left join: if it finds no row, the dimension's columns are NULL. An inner join is that look-up
// with the condition that it found a row.

/// Identifies a look-up within a star. It is a hash of the look-up's definition, so equal look-ups have the same id in
/// every star. Different look-ups may collide, so code that matches two stars must also compare the look-ups
/// themselves.
enum class LookupId : uint32_t { None = 0 };

/// A column of a star. Expressions refer to it by its ColumnKey.
struct StarColumn {
  LookupId lookup = LookupId::None;  ///< None for a column of the fact table
  ColumnId column = 0;

  static StarColumn of(expression::ColumnKey key) {
    return {static_cast<LookupId>(key >> 32), static_cast<ColumnId>(key)};
  }
  expression::ColumnKey key() const { return expression::ColumnKey{static_cast<uint32_t>(lookup)} << 32 | column; }
};

/// Returns the key of one of the fact table's own columns.
inline expression::ColumnKey star_key(ColumnId column) {
  return StarColumn{LookupId::None, column}.key();
}

inline bool is_looked_up(expression::ColumnKey key) {
  return StarColumn::of(key).lookup != LookupId::None;
}

struct Lookup {
  /// One equality of the join.
  struct Key {
    /// The value to look for. It reads the fact table and earlier look-ups, and can neither fail nor be volatile.
    expression::ExprPtr probe;
    ColumnId column = 0;     ///< of the dimension table
    bool null_safe = false;  ///< whether NULL matches NULL, as with IS NOT DISTINCT FROM

    bool operator==(const Key& other) const {
      return column == other.column && null_safe == other.null_safe && same_expr(*probe, *other.probe);
    }
  };

  /// Puts the keys in their canonical order, and sets the id.
  static Lookup make(TableId table, std::vector<Key> keys);
  static Lookup read(ByteReader& in);
  void write(ByteWriter& out) const;

  /// Returns the key by which expressions read a column of the dimension table.
  expression::ColumnKey key_of(ColumnId column) const { return StarColumn{id, column}.key(); }
  /// Returns a column of the dimension table that is NULL exactly if the look-up found no row.
  ColumnId marker() const;
  /// If the only probe is a bare column of the fact table, returns that column. Otherwise returns 0.
  ColumnId fact_column() const;
  expression::Exprs probes() const;
  /// Returns the columns that it reads, in all tables.
  std::vector<ColumnId> columns() const;
  /// Returns a byte string that is equal for two look-ups exactly if they are equal.
  std::string signature() const;

  bool operator==(const Lookup&) const = default;

  LookupId id = LookupId::None;
  TableId table = 0;
  std::vector<Key> keys;  ///< Together these columns are unique among the rows that can match.
};

/// Returns whether a probe and a key column may have these types. Equal values must have the same physical form.
inline bool can_look_up(Type probe, Type key) {
  return probe == key || (probe.is_integer() && key.is_integer() && probe.physical() == key.physical());
}

/// Converts the column keys of an expression stored in format 1, which identified a look-up by its fact column. Keys
/// that are already current are left unchanged.
expression::ExprPtr upgrade_column_keys(const expression::ExprPtr& expr, std::span<const Lookup> lookups);

}  // namespace coppice::storage

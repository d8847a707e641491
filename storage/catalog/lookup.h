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

/// Names a look-up within a star. It is a hash of the look-up's definition, so equal look-ups have the same id in every
/// star. Different ones may collide, so whoever matches two stars also compares their look-ups.
enum class LookupId : uint32_t { None = 0 };

/// A column of a star. An expression holds it as its ColumnKey.
struct StarColumn {
  LookupId lookup = LookupId::None;  ///< None for a column of the fact table
  ColumnId column = 0;

  static StarColumn of(expression::ColumnKey key) {
    return {static_cast<LookupId>(key >> 32), static_cast<ColumnId>(key)};
  }
  expression::ColumnKey key() const { return expression::ColumnKey{static_cast<uint32_t>(lookup)} << 32 | column; }
};

/// The key of one of the fact table's own columns.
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

  /// The key by which expressions read a column of the dimension table.
  expression::ColumnKey key_of(ColumnId column) const { return StarColumn{id, column}.key(); }
  /// A column of the dimension table that is NULL exactly where the look-up found no row.
  ColumnId marker() const;
  /// The probe, if there is just one and it is a bare column of the fact table. Otherwise 0.
  ColumnId fact_column() const;
  expression::Exprs probes() const;
  /// The columns that it reads, of any table.
  std::vector<ColumnId> columns() const;
  /// Bytes that are the same for equal look-ups, and differ for any others.
  std::string signature() const;

  bool operator==(const Lookup&) const = default;

  LookupId id = LookupId::None;
  TableId table = 0;
  std::vector<Key> keys;  ///< No two rows of the table that could be found agree in all these columns.
};

/// Whether a probe and a key column can have these types: equal values must have equal physical forms.
inline bool can_look_up(Type probe, Type key) {
  return probe == key || (probe.is_integer() && key.is_integer() && probe.physical() == key.physical());
}

/// Format 1 named a look-up by its fact column. This gives a stored expression today's keys, if it lacks them.
expression::ExprPtr upgrade_column_keys(const expression::ExprPtr& expr, std::span<const Lookup> lookups);

}  // namespace coppice::storage

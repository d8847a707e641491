#pragma once

#include "expression/tree/expr.h"
#include "storage/catalog/ids.h"

// A star is a fact table whose rows look up at most one row in each dimension table. Queries, indexes and cubes name
// its columns in the same way, so one serves another exactly where their expressions are the same.
//
// Every look-up is a left join: with a NULL or dangling key, the dimension's columns are NULL. An inner join is that
// look-up and the condition that the dimension's key is not NULL.
namespace coppice::storage {

struct StarJoin {
  ColumnId fact_column = 0;
  TableId dimension = 0;
  ColumnId dimension_column = 0;  ///< unique, NULLs aside
  bool operator==(const StarJoin&) const = default;
};

/// Whether columns of these types can be a look-up's two sides: those where equal values have equal physical forms.
inline bool can_look_up(Type fact, Type dimension) {
  return fact == dimension || (fact.is_integer() && dimension.is_integer() && fact.physical() == dimension.physical());
}

/// The key of one of the fact table's own columns.
inline expression::ColumnKey star_key(ColumnId column) {
  return column;
}

/// The key of a dimension's column. It holds the fact column too, since one table can be joined in two roles.
inline expression::ColumnKey star_key(const StarJoin& join, ColumnId column) {
  return expression::ColumnKey{join.fact_column} << 32 | column;
}

inline ColumnId column_of(expression::ColumnKey key) {
  return static_cast<ColumnId>(key);
}

/// The fact column through which `key` is reached, or 0 for the fact table's own. A star has one join on each at most.
inline ColumnId joined_through(expression::ColumnKey key) {
  return static_cast<ColumnId>(key >> 32);
}

}  // namespace coppice::storage

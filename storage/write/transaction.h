#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "storage/store.h"
#include "storage/write/appender.h"

namespace coppice::storage {

/// The lock of those who make, drop or rename a table, a column or a view.
inline constexpr TableId catalog_lock = 0;

inline constexpr size_t max_table_columns = 1600;

struct TableDefinition {
  std::string name;
  std::vector<Column> columns;      ///< their ids are ignored
  std::vector<size_t> primary_key;  ///< positions in `columns`, which become NOT NULL
};

/// Changes that become durable and visible together, or not at all. Writers of one table take turns; readers never
/// wait. After any error the transaction can only be dropped, which undoes it.
class Transaction {
 public:
  /// Waits for `locks`: the id of each existing table that will be changed, and catalog_lock for any DDL.
  Transaction(Store& store, std::vector<TableId> locks, QueryContext& context);
  ~Transaction();

  /// The latest state, with this transaction's changes so far. Nobody else changes the rows of a locked table.
  const SnapshotPtr& snapshot() const;

  /// From that snapshot. Throws 42P01 where the table has been dropped.
  TablePtr table(TableId id) const;

  /// Throws 42P07 where a table or a view has the name, and 42701 where two columns share one.
  TableId create_table(TableDefinition definition);

  /// Indexes and cubes that join the table go with it.
  void drop_table(TableId id);
  void rename_table(TableId id, std::string name);

  /// Existing rows get the column's default.
  void add_column(TableId id, Column column);

  /// Indexes, cubes and a primary key that use the column go with it.
  void drop_column(TableId id, ColumnId column);
  void rename_column(TableId id, ColumnId column, std::string name);

  /// Replaces a view of the same name.
  void put_view(View view);
  void drop_view(std::string name);

  /// Adds the rows after the table's others. Throws 23505 where the primary key would repeat, 23502 for a NULL in a
  /// NOT NULL column, and 40001 where the table no longer has the columns that the rows were made for.
  void append(TableId id, Appender& rows);
  void append(TableId id, const Batch& rows);

  /// `row_ids` are values of row_id_column in snapshot(), in any order and perhaps repeated. Returns how many rows that
  /// deleted.
  uint64_t delete_rows(TableId id, std::span<const int64_t> row_ids);
  void truncate(TableId id);

  /// Returns once the changes are on disk and in Store::snapshot. The locks are given up before the sync, so that
  /// concurrent writers share one.
  void commit();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace coppice::storage

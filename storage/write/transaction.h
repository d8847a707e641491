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

/// The lock for creating, dropping or renaming a table, a column or a view.
inline constexpr TableId catalog_lock = 0;

inline constexpr size_t max_table_columns = 1600;

struct TableDefinition {
  std::string name;
  std::vector<Column> columns;      ///< their ids are ignored
  std::vector<size_t> primary_key;  ///< positions in `columns`, which become NOT NULL
};

/// A group of changes that become durable and visible atomically. Writers of the same table are serialised, and readers
/// never wait. After any error the transaction can only be destroyed, which rolls it back.
class Transaction {
 public:
  /// Waits for `locks`. They must include the id of each existing table that will be changed, and catalog_lock for any
  /// DDL.
  Transaction(Store& store, std::vector<TableId> locks, QueryContext& context);
  ~Transaction();

  /// Returns the latest state, including this transaction's changes. Nobody else can change the rows of a locked table.
  const SnapshotPtr& snapshot() const;

  /// Looks a table up in snapshot(). Throws `undefined_table` if it has been dropped.
  TablePtr table(TableId id) const;

  /// Throws `duplicate_table` if a table or a view has that name, and `duplicate_column` if two columns have the same
  /// name.
  TableId create_table(TableDefinition definition);

  /// Also drops the indexes and cubes that join the table.
  void drop_table(TableId id);
  void rename_table(TableId id, std::string name);

  /// Existing rows get the column's default.
  void add_column(TableId id, Column column);

  /// Also drops any index, cube or primary key that uses the column.
  void drop_column(TableId id, ColumnId column);
  void rename_column(TableId id, ColumnId column, std::string name);

  /// Replaces any existing view of that name.
  void put_view(View view);
  void drop_view(std::string name);

  /// Appends the rows to the table. Throws `unique_violation` for a duplicate primary key, `not_null_violation` for a
  /// NULL in a NOT NULL column, and `serialization_failure` if the table no longer has the columns that the rows were
  /// made for.
  void append(TableId id, Appender& rows);
  void append(TableId id, const Batch& rows);

  /// `row_ids` are values of row_id_column in snapshot(). They may be in any order and may repeat. Returns the number
  /// of rows deleted.
  uint64_t delete_rows(TableId id, std::span<const int64_t> row_ids);
  void truncate(TableId id);

  /// Returns once the changes are on disk and visible in Store::snapshot. The locks are released before the sync, so
  /// that concurrent writers can share one (group commit).
  void commit();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace coppice::storage

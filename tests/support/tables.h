#pragma once

#include <string>
#include <utility>
#include <vector>

#include "storage/store.h"
#include "storage/write/compaction.h"
#include "storage/write/transaction.h"

// Tables made straight from vectors, for tests below the SQL layer. Start with `auto store = Store::temporary()`.
namespace coppice::testing_support {

using NamedVectors = std::vector<std::pair<std::string, Vector>>;

/// Whether new rows end up in segments with files, which can have bitmaps, or stay as a write leaves them.
enum class Placement : uint8_t { Stored, Recent };

/// Returns the table's new version. Stored rows may be merged with small segments before them.
inline storage::TablePtr append_rows(storage::Store& store, storage::TableId table, std::vector<Vector> columns,
                                     Placement placement = Placement::Stored) {
  QueryContext context;
  const size_t rows = columns.front().size();
  storage::Transaction transaction(store, {table}, context);
  transaction.append(table, Batch{std::move(columns), rows});
  transaction.commit();
  if (placement == Placement::Stored) storage::compact_table(store, table, storage::Tail::Always, context);
  return store.snapshot()->find_table(table);
}

inline storage::TablePtr make_table(storage::Store& store, std::string name, const NamedVectors& columns,
                                    Placement placement = Placement::Stored) {
  storage::TableDefinition definition{std::move(name)};
  std::vector<Vector> vectors;
  vectors.reserve(columns.size());
  for (const auto& [column_name, vector] : columns) {
    definition.columns.push_back({0, column_name, vector.type(), false, Value::null(vector.type())});
    vectors.push_back(vector);
  }
  QueryContext context;
  storage::Transaction transaction(store, {storage::catalog_lock}, context);
  const storage::TableId table = transaction.create_table(std::move(definition));
  transaction.commit();
  return append_rows(store, table, std::move(vectors), placement);
}

/// The live rows of one column, in order. storage::row_id_column gives their ids.
inline Vector read_column(const storage::Table& table, storage::ColumnId column) {
  QueryContext context;
  std::vector<Vector> parts;
  for (const storage::TableSegment& segment : table.segments) {
    for (size_t index = 0; index < segment.data->block_count(); ++index) {
      const storage::BlockPtr block = segment.data->column(column).block(index, context);
      std::vector<uint32_t> live;
      for (uint32_t row = 0; row < block->rows; ++row) {
        if (!segment.deleted || !segment.deleted->test(index * storage::block_rows + row)) live.push_back(row);
      }
      parts.push_back(block->gather(live));
    }
  }
  return concatenate(table.find_column(column)->type, parts);
}

/// Deletes the rows at `positions` among the live rows, as read_column gives them. Returns the table's new version.
inline storage::TablePtr delete_rows(storage::Store& store, storage::TableId table, Rows positions) {
  QueryContext context;
  storage::Transaction transaction(store, {table}, context);
  const Vector ids = read_column(*transaction.table(table), storage::row_id_column).gather(positions);
  transaction.delete_rows(table, {ids.data<int64_t>(), ids.size()});
  transaction.commit();
  return store.snapshot()->find_table(table);
}

}  // namespace coppice::testing_support

#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "storage/store.h"

namespace coppice::storage {

class SegmentWriter;
struct NewSegment;

/// Throws 23502 where `rows`, which have `columns`, hold a NULL in one that is NOT NULL.
void check_not_null(const std::vector<Column>& columns, const Batch& rows);

/// Gathers any number of rows, in order and in bounded memory, for Transaction::append. It holds no lock, so a slow
/// load keeps nobody waiting, and one that is never committed leaves nothing. One thread at a time may use it.
///
///     Appender rows(store, definition.columns, activity);
///     for (...) rows.append(batch);
///     Transaction transaction(store, {catalog_lock}, activity);  // or {table.id}, for a table that exists
///     transaction.append(transaction.create_table(definition), rows);
///     transaction.commit();
class Appender {
 public:
  /// `columns` are all those of the table, which need not exist yet.
  Appender(Store& store, std::vector<Column> columns, QueryContext& context);
  ~Appender();

  /// `batch` has exactly the columns' types, and any size. It is held, with its text, until a block's worth of rows is
  /// there; then the blocks are encoded by parallel_for and written. Throws 23502 for a NULL in a NOT NULL column.
  void append(const Batch& batch);

  const std::vector<Column>& columns() const { return columns_; }
  uint64_t rows() const { return rows_; }

  /// Encodes and syncs the rest. Transaction::append does so too, but under its locks. No row may follow.
  const std::vector<NewSegment>& finish();

 private:
  void write_pending(size_t count);
  void end_segment();

  Store& store_;
  QueryContext& context_;
  std::vector<Column> columns_;
  std::vector<Batch> pending_;
  size_t pending_rows_ = 0;
  size_t pending_bytes_ = 0;
  uint64_t rows_ = 0;
  std::unique_ptr<SegmentWriter> writer_;
  std::vector<NewSegment> segments_;
};

}  // namespace coppice::storage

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

/// Throws `not_null_violation` if `rows` has a NULL in a NOT NULL column. `columns` describes the batch.
void check_not_null(const std::vector<Column>& columns, const Batch& rows);

/// Collects any number of rows for Transaction::append, in order and in bounded memory. It holds no lock, so a slow
/// load blocks nobody, and one that is never committed leaves nothing behind. Only one thread at a time may use it.
///
///     Appender rows(store, definition.columns, context);
///     for (...) rows.append(batch);
///     Transaction transaction(store, {catalog_lock}, context);  // or {table.id}, for a table that exists
///     transaction.append(transaction.create_table(definition), rows);
///     transaction.commit();
class Appender {
 public:
  /// `columns` must be all the columns of the table, which need not exist yet.
  Appender(Store& store, std::vector<Column> columns, QueryContext& context);
  ~Appender();

  /// `batch` must have exactly the columns' types, and may have any size. It is retained, with its text, until there
  /// are enough rows for a block. The blocks are then encoded in parallel and written. Throws `not_null_violation` for
  /// a NULL in a NOT NULL column.
  void append(const Batch& batch);

  const std::vector<Column>& columns() const { return columns_; }
  uint64_t rows() const { return rows_; }

  /// Encodes and syncs the remaining rows. No row may be appended afterwards. Calling this is optional, but otherwise
  /// Transaction::append does the work while it holds its locks.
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

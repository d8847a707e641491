#pragma once

#include <span>
#include <vector>

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "ingest/byte_stream.h"
#include "ingest/file.h"
#include "ingest/load_options.h"
#include "ingest/report.h"
#include "storage/catalog/table.h"

namespace coppice::ingest {

/// Takes a file's rows in their order, on the thread that reads.
class RowSink {
 public:
  virtual ~RowSink() = default;

  /// Called once, before any row, with the columns that every batch will have.
  virtual void begin(const std::vector<storage::Column>& columns) = 0;
  virtual void append(const Batch& rows) = 0;
};

/// What every reader is given.
struct ReadJob {
  const LoadOptions& options;

  /// The columns to fill, with their defaults where the file lacks one. Where there are none, the file decides them.
  std::span<const storage::Column> table;

  RowSink& sink;
  Report& report;
  QueryContext& context;
};

/// Reads a file of any format, compressed or not. `whole` may offer the same bytes, to save Parquet a copy.
void read_rows(ByteStream& bytes, const RandomAccess* whole, const ReadJob& job);

}  // namespace coppice::ingest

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

/// Receives a file's rows in file order, on the thread that called the reader.
class RowSink {
 public:
  virtual ~RowSink() = default;

  /// Called once, before any row, with the columns that every batch will have.
  virtual void begin(const std::vector<storage::Column>& columns) = 0;
  virtual void append(const Batch& rows) = 0;
};

/// The arguments that the readers of all formats share.
struct ReadJob {
  const LoadOptions& options;

  /// The columns to fill. One that the file lacks gets its default. If this is empty, the columns are inferred from the
  /// file.
  std::span<const storage::Column> table;

  RowSink& sink;
  Report& report;
  QueryContext& context;
};

/// Reads a file in any supported format, compressed or not. `whole` may be null. Otherwise it gives random access to
/// the same bytes, so that a Parquet file need not be spooled.
void read_rows(ByteStream& bytes, const RandomAccess* whole, const ReadJob& job);

}  // namespace coppice::ingest

#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

#include "common/runtime/query_context.h"
#include "ingest/byte_stream.h"
#include "ingest/load_options.h"

namespace coppice::storage {
class Store;
}

// The one way from a file into a table. A load is atomic, keeps the file's row order, and runs in bounded memory. It
// blocks its caller until the rows are durable. An error names the line, the column and the value in its message.
namespace coppice::engine {

/// How far a load has come. Any thread may read it while the load runs.
struct LoadProgress {
  std::atomic<uint64_t> bytes{0};  ///< taken from the stream or file so far
  std::atomic<uint64_t> rows{0};   ///< handed to the table so far
};

struct LoadRequest {
  std::string table;
  ingest::LoadOptions options;

  /// As in `COPY t (a, b)`: the file holds just these columns of an existing table, and the others get their defaults.
  std::vector<std::string> table_columns;

  bool create_missing_table = true;  ///< otherwise a missing table is 42P01
  LoadProgress* progress = nullptr;
};

struct LoadResult {
  std::string table;  ///< the name as the catalog spells it
  uint64_t rows_loaded = 0;
  uint64_t rows_skipped = 0;
  bool created_table = false;
  std::vector<std::string> notes;  ///< everything that was guessed or skipped
};

/// Reads `bytes` to their end, unless it fails first.
LoadResult load_stream(storage::Store& store, const LoadRequest& request, ingest::ByteStream& bytes,
                       QueryContext& context);

/// Reads any file that the process can, so `path` must not come from a server's client. Throws 58P01 where there is
/// none.
LoadResult load_file(storage::Store& store, const LoadRequest& request, const std::string& path, QueryContext& context);

/// For COPY on a server: reads only a regular file inside `import_directory`, which a relative `path` starts from.
/// Throws 42501 where that is empty, and where the path or a symbolic link on it leads elsewhere.
LoadResult load_confined_file(storage::Store& store, const LoadRequest& request, const std::string& import_directory,
                              const std::string& path, QueryContext& context);

}  // namespace coppice::engine

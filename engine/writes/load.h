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

// Loads a file into a table. A load is atomic, preserves the file's row order and runs in bounded memory. It blocks
// until the rows are durable. An error's message names the line, the column and the value.
namespace coppice::engine {

/// The progress of a load. Any thread may read it while the load runs.
struct LoadProgress {
  std::atomic<uint64_t> bytes{0};  ///< read from the stream or file so far
  std::atomic<uint64_t> rows{0};   ///< passed to the table so far
};

struct LoadRequest {
  std::string table;
  ingest::LoadOptions options;

  /// As in `COPY t (a, b)`: the file holds only these columns of an existing table, and the others get their defaults.
  std::vector<std::string> table_columns;

  bool create_missing_table = true;  ///< if false, a missing table throws `undefined_table`
  LoadProgress* progress = nullptr;
};

struct LoadResult {
  std::string table;  ///< the name as the catalog spells it
  uint64_t rows_loaded = 0;
  uint64_t rows_skipped = 0;
  bool created_table = false;
  std::vector<std::string> notes;  ///< everything that was guessed or skipped
};

/// Reads `bytes` to the end, unless the load fails first.
LoadResult load_stream(storage::Store& store, const LoadRequest& request, ingest::ByteStream& bytes,
                       QueryContext& context);

/// Reads any file that the process can read, so `path` must never come from a remote client. Throws `undefined_file` if
/// the file does not exist.
LoadResult load_file(storage::Store& store, const LoadRequest& request, const std::string& path, QueryContext& context);

/// For COPY on a server. Reads only a regular file inside `import_directory`, against which a relative `path` is
/// resolved. Throws `insufficient_privilege` if `import_directory` is empty, or if the path or a symbolic link on it
/// leads outside.
LoadResult load_confined_file(storage::Store& store, const LoadRequest& request, const std::string& import_directory,
                              const std::string& path, QueryContext& context);

}  // namespace coppice::engine

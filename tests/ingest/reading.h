#pragma once

#include <gmock/gmock.h>

#include <initializer_list>
#include <string>
#include <vector>

#include "ingest/read.h"

namespace coppice::ingest {

using Options = std::vector<std::pair<std::string, std::string>>;
using Columns = std::vector<storage::Column>;

/// What a reader made of a file, as text.
struct Loaded {
  std::string columns;            ///< `a BIGINT, b VARCHAR`
  std::vector<std::string> rows;  ///< `1|x`, with `NULL` for NULL
  std::string notes;              ///< a line each
  uint64_t skipped = 0;
  std::string error;  ///< the SQLSTATE, a space and the message

  /// The columns and the rows, a line each, or the error.
  std::string table() const;
};

/// The stream gives at most `bytes_per_read` at a time.
Loaded load(std::string_view file, const Options& options = {}, const Columns& table = {},
            size_t bytes_per_read = SIZE_MAX);

/// `a BIGINT` and the like, as a table's columns.
Columns table_of(std::initializer_list<std::pair<std::string, Type>> columns);

std::string repeated(std::string_view text, size_t times);

}  // namespace coppice::ingest

#pragma once

#include <string>

#include "cli/client/backend.h"

namespace coppice::cli {

/// Loads one file, or stdin for `-`, with a progress bar on a terminal. Prints the notes on stderr, and returns a line
/// that says what was loaded. An error names the file.
std::string load_with_progress(Backend& backend, const std::string& table, const std::string& path,
                               const server::NamedValues& options);

/// Throws 58P01 unless `path` is `-` or a file that can be read.
void require_readable(const std::string& path);

/// `sales` for `data/sales.csv.gz`.
std::string table_name_for(std::string_view path);

}  // namespace coppice::cli

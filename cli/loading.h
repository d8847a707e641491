#pragma once

#include <string>

#include "cli/client/backend.h"

namespace coppice::cli {

/// Loads one file, or stdin for `-`, and shows a progress bar on a terminal. Prints the loader's notes on stderr, and
/// returns a one-line summary. An error names the file.
std::string load_with_progress(Backend& backend, const std::string& table, const std::string& path,
                               const server::NamedValues& options);

/// Throws `undefined_file` unless `path` is `-` or a readable file.
void require_readable(const std::string& path);

/// Derives a table's name from a path: `data/sales.csv.gz` gives `sales`.
std::string table_name_for(std::string_view path);

}  // namespace coppice::cli

#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace coppice::cli {

struct Completion {
  size_t replaced_bytes = 0;            ///< how many bytes before the cursor a candidate replaces
  std::vector<std::string> candidates;  ///< sorted, and spelled as they must be typed
};

/// Pairs of a table's name and a column's name.
using ColumnNames = std::vector<std::pair<std::string, std::string>>;

/// Returns the completions of the last word of `typed`: backslash commands, files, tables, columns or keywords. `after`
/// is the text after the cursor. `read_columns` is called only if names are needed.
Completion complete(std::string_view typed, std::string_view after, const std::function<ColumnNames()>& read_columns);

/// Returns the longest common prefix of the candidates that ends at a character boundary.
std::string common_prefix(const std::vector<std::string>& candidates);

}  // namespace coppice::cli

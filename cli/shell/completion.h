#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace coppice::cli {

struct Completion {
  size_t replaced_bytes = 0;            ///< before the cursor
  std::vector<std::string> candidates;  ///< sorted, and spelt as they are to be typed
};

/// Each column as its table's name and its own.
using ColumnNames = std::vector<std::pair<std::string, std::string>>;

/// What may finish the word that `typed` ends in: a backslash command, a file, a table, a column or a keyword. `after`
/// is the text beyond the cursor. `read_columns` is called only where names are needed.
Completion complete(std::string_view typed, std::string_view after, const std::function<ColumnNames()>& read_columns);

/// What all the candidates start with, in whole characters.
std::string common_start(const std::vector<std::string>& candidates);

}  // namespace coppice::cli

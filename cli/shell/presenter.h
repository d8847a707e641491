#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "cli/client/backend.h"
#include "cli/shell/table_printer.h"
#include "common/runtime/error.h"
#include "proto/results/result_writer.h"

namespace coppice::cli {

/// How the shell shows results.
struct Display {
  std::optional<proto::ResultFormat> format;  ///< nothing for a table
  bool escape_formulas = false;
  Expanded expanded = Expanded::Auto;
  bool has_footer = false;
  bool may_page = false;
  int descriptor = 1;

  /// `table`, `csv`, `json` or `ndjson`. Returns false for another name.
  bool set_format(std::string_view name);
};

/// Runs one statement, with its progress, and shows its result, notes and footer. Throws its Error, and ReaderLeft.
void present(Backend& backend, std::string_view statement, const Display& display);

/// The line of `statement` that `place` is on, counted from `first_line`, and below it a line with a caret. A long one
/// is cut around the place. Empty where the statement has no such place.
std::string point_at(std::string_view statement, Position place, uint64_t first_line);

}  // namespace coppice::cli

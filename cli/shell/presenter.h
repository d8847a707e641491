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
  std::optional<proto::ResultFormat> format;  ///< empty for an aligned table
  bool escape_formulas = false;
  Expanded expanded = Expanded::Auto;
  bool has_footer = false;
  bool may_page = false;
  int descriptor = 1;

  /// Accepts `table`, `csv`, `json` and `ndjson`. Returns false for any other name.
  bool set_format(std::string_view name);
};

/// Runs one statement while showing its progress, then shows its result, notes and footer. Throws the statement's
/// Error, or OutputClosed.
void present(Backend& backend, std::string_view statement, const Display& display);

/// Returns the line of `statement` that contains `place`, and below it a line with a caret. Lines are numbered from
/// `first_line`, and a long one is trimmed around the position. Returns an empty string if the statement has no such
/// position.
std::string point_at(std::string_view statement, Position place, uint64_t first_line);

}  // namespace coppice::cli

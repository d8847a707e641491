#pragma once

#include "cli/shell/shell.h"

namespace coppice::cli {

/// Reads lines from the terminal, with editing, history and completion, and passes them to `shell` until `\q` or
/// Ctrl-D. An error or Ctrl-C ends only the current statement.
void run_prompt(Shell& shell, Backend& backend);

}  // namespace coppice::cli

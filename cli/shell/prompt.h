#pragma once

#include "cli/shell/shell.h"

namespace coppice::cli {

/// Reads lines from the terminal, with editing, history and completion, and gives them to `shell` until `\q` or Ctrl-D.
/// A failure or Ctrl-C only ends the statement.
void run_prompt(Shell& shell, Backend& backend);

}  // namespace coppice::cli

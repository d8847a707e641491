#pragma once

#include "cli/command_line.h"

namespace coppice::cli {

Command serve_command();
Command shell_command();
Command load_command();
Command backup_command();
Command check_command();

}  // namespace coppice::cli

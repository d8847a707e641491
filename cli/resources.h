#pragma once

#include <vector>

#include "cli/command_line.h"
#include "engine/database.h"

// What a command that runs the engine may use of the machine.
namespace coppice::cli {

/// --threads, --memory-limit and --cache-size.
std::vector<Option> resource_options();

/// Sets the process's threads and limits, and returns the options for a database in --data.
engine::DatabaseOptions claim_resources(const Arguments& arguments);

}  // namespace coppice::cli

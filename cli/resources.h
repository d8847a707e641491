#pragma once

#include <vector>

#include "cli/command_line.h"
#include "engine/database.h"

// The limits on threads and memory for the commands that run the engine.
namespace coppice::cli {

/// Returns the options --threads, --memory-limit and --cache-size.
std::vector<Option> resource_options();

/// Sets the process's threads and limits, and returns the options for a database in --data.
engine::DatabaseOptions claim_resources(const Arguments& arguments);

}  // namespace coppice::cli

#pragma once

#include <string_view>

// The server's log, on stderr. A message stays on one line whatever it holds.
namespace coppice::server {

/// `debug`, `info` (the default), `warning`, `error` or `off`. Throws 22023 for any other.
void set_log_level(std::string_view name);

void log_debug(std::string_view message);
void log_info(std::string_view message);
void log_warning(std::string_view message);
void log_error(std::string_view message);

}  // namespace coppice::server

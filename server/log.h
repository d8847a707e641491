#pragma once

#include <string_view>

// The server's log, written to stderr. Every message is escaped to fit on one line.
namespace coppice::server {

/// Accepts `debug`, `info` (the default), `warning`, `error` and `off`. Throws `invalid_parameter_value` for any other
/// name.
void set_log_level(std::string_view name);

void log_debug(std::string_view message);
void log_info(std::string_view message);
void log_warning(std::string_view message);
void log_error(std::string_view message);

}  // namespace coppice::server

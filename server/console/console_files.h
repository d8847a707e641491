#pragma once

#include <optional>
#include <string_view>

namespace coppice::server {

struct ConsoleFile {
  std::string_view content_type;
  std::string_view bytes;
};

/// Looks up a file of server/console/page/ or of the libraries that it uses. All are embedded in the program.
std::optional<ConsoleFile> find_console_file(std::string_view name);

/// Restricts the page to this server, and forbids inline scripts, which data could otherwise inject.
inline constexpr std::string_view console_security_policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'";

}  // namespace coppice::server

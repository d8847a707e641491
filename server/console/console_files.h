#pragma once

#include <optional>
#include <string_view>

namespace coppice::server {

struct ConsoleFile {
  std::string_view content_type;
  std::string_view bytes;
};

/// A file of server/console/page/ or of the libraries that it uses, which are all built into the program.
std::optional<ConsoleFile> find_console_file(std::string_view name);

/// Lets the page load from and talk to nothing but this server, and run no script that data could have put in it.
inline constexpr std::string_view console_security_policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'";

}  // namespace coppice::server

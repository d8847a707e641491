#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace coppice::server {

struct Address {
  std::string host;  ///< a name or an IP address; an IPv6 address has no brackets here
  uint16_t port = 0;

  /// Returns `HOST:PORT`, with an IPv6 address in brackets.
  std::string text() const;
};

/// Parses `HOST:PORT` or `[IPV6]:PORT`. The port is optional if `default_port` is not negative. Throws
/// `invalid_parameter_value` if the text is malformed.
Address parse_address(std::string_view text, int default_port = -1);

/// Returns whether `host` is `localhost` or a loopback address, and so means this machine whatever DNS says.
bool is_loopback_name(const std::string& host);

}  // namespace coppice::server

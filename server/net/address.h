#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace coppice::server {

struct Address {
  std::string host;  ///< a name or a number; an IPv6 number has no brackets here
  uint16_t port = 0;

  /// `HOST:PORT`, with an IPv6 number in brackets.
  std::string text() const;
};

/// Reads `HOST:PORT` or `[IPV6]:PORT`. The port may be left out where `default_port` is not negative. Throws 22023.
Address parse_address(std::string_view text, int default_port = -1);

/// Whether `host` means this machine whatever the DNS says: `localhost`, or a loopback number.
bool is_loopback_name(const std::string& host);

}  // namespace coppice::server

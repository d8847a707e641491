#include "server/net/address.h"

#include <arpa/inet.h>

#include <charconv>

#include "common/runtime/error.h"
#include "common/text/names.h"

namespace coppice::server {

std::string Address::text() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port) : fmt::format("[{}]:{}", host, port);
}

Address parse_address(std::string_view text, int default_port) {
  const bool bracketed = text.starts_with('[') && text.find(']') != std::string_view::npos;
  const std::string_view host = bracketed ? text.substr(1, text.find(']') - 1) : text.substr(0, text.find(':'));
  const std::string_view rest = text.substr(host.size() + (bracketed ? 2 : 0));
  Address address{std::string(host), static_cast<uint16_t>(default_port)};
  bool has_port = rest.empty() && default_port >= 0;
  if (rest.starts_with(':')) {
    const auto [end, error] = std::from_chars(rest.begin() + 1, rest.end(), address.port);
    has_port = error == std::errc() && end == rest.end();
  }
  if (host.empty() || !has_port) {
    throw Error(sqlstate::invalid_parameter_value, "\"{}\" is not an address such as 127.0.0.1:8470", text);
  }
  return address;
}

bool is_loopback_name(const std::string& host) {
  if (in_addr number{}; inet_pton(AF_INET, host.c_str(), &number) == 1) {
    return ntohl(number.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
  }
  if (in6_addr number{}; inet_pton(AF_INET6, host.c_str(), &number) == 1) return IN6_IS_ADDR_LOOPBACK(&number);
  return same_name(host, "localhost");
}

}  // namespace coppice::server

#pragma once

#include <chrono>
#include <string>

#include "server/http/routes.h"

namespace coppice::server {

struct HttpOptions {
  TlsContext tls;                            ///< null for plain HTTP
  std::string host;                          ///< as given to --listen
  std::chrono::milliseconds client_timeout;  ///< for each wait within a request or a reply
  std::chrono::milliseconds idle_timeout;    ///< between requests
};

/// Answers the requests of one connection until it ends.
void serve_http(Connection& connection, const Services& services, const HttpOptions& options);

}  // namespace coppice::server

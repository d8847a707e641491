#pragma once

#include <chrono>

#include "server/postgres/cancel_keys.h"
#include "server/services.h"

namespace coppice::server {

struct PostgresOptions {
  TlsContext tls;  ///< if set, clients must use TLS
  std::chrono::milliseconds client_timeout;
  std::chrono::milliseconds idle_timeout;
};

/// Serves version 3 of PostgreSQL's protocol. The password is a token, and any user name and database name are
/// accepted.
class PostgresProtocol {
 public:
  explicit PostgresProtocol(PostgresOptions options) : options_(std::move(options)) {}

  /// Serves one connection until it ends. Thread-safe.
  void serve(Connection& connection, const Services& services);

 private:
  PostgresOptions options_;
  CancelKeys keys_;
};

}  // namespace coppice::server

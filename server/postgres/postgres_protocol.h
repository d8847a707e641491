#pragma once

#include <chrono>

#include "server/postgres/cancel_keys.h"
#include "server/services.h"

namespace coppice::server {

struct PostgresOptions {
  TlsContext tls;  ///< where there is one, clients must use it
  std::chrono::milliseconds client_timeout;
  std::chrono::milliseconds idle_timeout;
};

/// Version 3 of PostgreSQL's protocol. A token is the password, and any user and database name will do.
class PostgresProtocol {
 public:
  explicit PostgresProtocol(PostgresOptions options) : options_(std::move(options)) {}

  /// Answers one connection until it ends. Any thread may call it.
  void serve(Connection& connection, const Services& services);

 private:
  PostgresOptions options_;
  CancelKeys keys_;
};

}  // namespace coppice::server

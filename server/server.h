#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>

#include "engine/database.h"
#include "server/auth/access.h"
#include "server/net/address.h"

namespace coppice::server {

struct ServerOptions {
  Address listen;
  std::optional<Address> postgres_listen;
  AccessOptions access;

  /// Set both or neither.
  std::string tls_certificate;
  std::string tls_key;

  size_t max_connections = 1024;
  std::chrono::milliseconds client_timeout = std::chrono::seconds(60);
  std::chrono::milliseconds idle_timeout = std::chrono::seconds(300);
  std::chrono::milliseconds slow_query = std::chrono::seconds(1);
};

/// Serves a database over HTTP and the PostgreSQL protocol, on its own threads.
class Server {
 public:
  /// Checks the options and binds the ports. This is quick, so do it before opening the database. Throws
  /// `object_in_use` if a port is taken, and `invalid_parameter_value` for invalid options, including an address other
  /// than loopback without a token.
  explicit Server(const ServerOptions& options);

  /// Stops with no grace period if stop() was not called.
  ~Server();

  /// Starts serving. The database must live until the server has stopped.
  void start(engine::Database& database);

  /// Closes the ports, gives the requests in progress up to `grace` to finish, and cancels the rest.
  void stop(std::chrono::milliseconds grace);

  /// Returns a URL such as `http://127.0.0.1:8470`.
  std::string url() const;

  /// Returns a URL such as `postgresql://127.0.0.1:5432`, or an empty string if that protocol is not served.
  std::string postgres_url() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace coppice::server

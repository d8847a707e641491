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

  /// Both or neither.
  std::string tls_certificate;
  std::string tls_key;

  size_t max_connections = 1024;
  std::chrono::milliseconds client_timeout = std::chrono::seconds(60);
  std::chrono::milliseconds idle_timeout = std::chrono::seconds(300);
  std::chrono::milliseconds slow_query = std::chrono::seconds(1);
};

/// Serves a database over HTTP and the PostgreSQL protocol, on threads of its own.
class Server {
 public:
  /// Checks the options and takes the port, which is quick, so it comes before opening a database. Throws 22023 for
  /// wrong options, an address other than loopback without a token among them, and 55006 for a port in use.
  explicit Server(const ServerOptions& options);

  /// Stops at once where stop() was not called.
  ~Server();

  /// Starts to answer. The database must live until the server has stopped.
  void start(engine::Database& database);

  /// Closes the port, lets the requests under way finish for up to `grace`, and cancels the rest.
  void stop(std::chrono::milliseconds grace);

  /// Such as `http://127.0.0.1:8470`.
  std::string url() const;

  /// Such as `postgresql://127.0.0.1:5432`, or empty.
  std::string postgres_url() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace coppice::server

#include "server/server.h"

#include <optional>

#include "server/http/http_protocol.h"
#include "server/net/listener.h"
#include "server/postgres/postgres_protocol.h"

namespace coppice::server {
namespace {

TlsContext tls_of(const ServerOptions& options) {
  if (options.tls_certificate.empty() != options.tls_key.empty()) {
    throw Error(sqlstate::invalid_parameter_value, "TLS needs both --tls-cert and --tls-key");
  }
  return options.tls_key.empty() ? nullptr : tls_for_server(options.tls_certificate, options.tls_key);
}

}  // namespace

struct Server::State {
  explicit State(const ServerOptions& options)
      : access(options.access),
        monitor(options.slow_query),
        http{tls_of(options), options.listen.host, options.client_timeout, options.idle_timeout},
        postgres({http.tls, options.client_timeout, options.idle_timeout}),
        connections(options.max_connections),
        listener(std::in_place, options.listen, access.has_tokens(), "--listen"),
        address(listener->address()) {
    if (!options.postgres_listen) return;
    postgres_listener.emplace(*options.postgres_listen, access.has_tokens(), "--pg-listen");
    postgres_url = "postgresql://" + postgres_listener->address().text();
  }

  const Access access;
  Monitor monitor;
  const HttpOptions http;
  PostgresProtocol postgres;
  Connections::Protocol protocol;
  Connections::Protocol postgres_protocol;
  Connections connections;
  std::optional<Listener> listener;
  std::optional<Listener> postgres_listener;
  const Address address;
  std::string postgres_url;
};

Server::Server(const ServerOptions& options) : state_(std::make_unique<State>(options)) {}

Server::~Server() = default;

void Server::start(engine::Database& database) {
  State& state = *state_;
  const Services services{database, state.access, state.monitor, state.connections};
  state.protocol = [&state, services](Connection& connection) { serve_http(connection, services, state.http); };
  state.listener->start([&state](int descriptor) { state.connections.adopt(descriptor, state.protocol); });
  if (!state.postgres_listener) return;
  state.postgres_protocol = [&state, services](Connection& connection) { state.postgres.serve(connection, services); };
  state.postgres_listener->start(
      [&state](int descriptor) { state.connections.adopt(descriptor, state.postgres_protocol); });
}

void Server::stop(std::chrono::milliseconds grace) {
  state_->listener.reset();
  state_->postgres_listener.reset();
  state_->connections.drain(grace);
}

std::string Server::url() const {
  return fmt::format("{}://{}", state_->http.tls ? "https" : "http", state_->address.text());
}

std::string Server::postgres_url() const {
  return state_->postgres_url;
}

}  // namespace coppice::server

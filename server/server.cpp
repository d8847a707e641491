#include "server/server.h"

#include <optional>

#include "server/http/http_protocol.h"
#include "server/net/listener.h"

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
        connections(options.max_connections),
        listener(std::in_place, options.listen, access.has_tokens()),
        address(listener->address()) {}

  const Access access;
  Monitor monitor;
  const HttpOptions http;
  Connections::Protocol protocol;
  Connections connections;
  std::optional<Listener> listener;
  const Address address;
};

Server::Server(const ServerOptions& options) : state_(std::make_unique<State>(options)) {}

Server::~Server() = default;

void Server::start(engine::Database& database) {
  State& state = *state_;
  state.protocol = [&http = state.http, services = Services{database, state.access, state.monitor, state.connections}](
                       Connection& connection) { serve_http(connection, services, http); };
  state.listener->start([&state](int descriptor) { state.connections.adopt(descriptor, state.protocol); });
}

void Server::stop(std::chrono::milliseconds grace) {
  state_->listener.reset();
  state_->connections.drain(grace);
}

std::string Server::url() const {
  return fmt::format("{}://{}", state_->http.tls ? "https" : "http", state_->address.text());
}

}  // namespace coppice::server

#include "server/http/http_protocol.h"

#include <algorithm>
#include <optional>

#include "common/text/names.h"
#include "proto/http/errors.h"
#include "server/http/url.h"

namespace coppice::server {
namespace {

/// Returns the text that matches the route's `{...}`, still percent-encoded, or nullopt if `path` does not match the
/// route.
std::optional<std::string_view> match(const Route& route, std::string_view path) {
  const size_t open = route.path.find('{');
  if (open == std::string_view::npos) return path == route.path ? std::optional<std::string_view>("") : std::nullopt;
  if (!path.starts_with(route.path.substr(0, open))) return std::nullopt;
  const std::string_view name = path.substr(open, path.find('/', open) - open);
  if (name.empty() || path.substr(open + name.size()) != route.path.substr(route.path.find('}') + 1))
    return std::nullopt;
  return name;
}

/// Defends against DNS rebinding. Without a token, only the Host header distinguishes our user from a web page whose
/// domain was pointed at this machine.
void check_host(const MessageHead& head, const Services& services, const HttpOptions& options) {
  const auto count = std::ranges::count(head.fields, "host", &NamedValues::value_type::first);
  if (count > 1 || (count == 0 && !head.is_http_1_0)) {
    throw Error(sqlstate::protocol_violation, "the request must have one Host header");
  }
  if (count == 0 || services.access.has_tokens()) return;
  const std::string host = parse_address(head["host"], 0).host;
  if (same_name(host, options.host) || is_loopback_name(host)) return;
  throw Error(sqlstate::insufficient_privilege,
              "without --token the server answers only as localhost or a loopback address, not as \"{}\"", host);
}

void check_origin(Exchange& exchange, const Access& access) {
  const std::string* origin = exchange.head().find("origin");
  if (origin == nullptr) return;
  // The scheme is not compared, because a reverse proxy may terminate TLS.
  const size_t scheme = origin->find("://");
  if (scheme != std::string::npos && same_name(origin->substr(scheme + 3), exchange.head()["host"])) return;
  if (!access.allows_origin(*origin)) {
    throw Error(sqlstate::insufficient_privilege, "pages of {} may not call this server (--cors-origin)", *origin);
  }
  exchange.add_field("Access-Control-Allow-Origin", *origin);
  exchange.add_field("Access-Control-Expose-Headers", "Retry-After");
  exchange.add_field("Vary", "Origin");
}

engine::Privilege authenticate(const MessageHead& head, const Access& access) {
  constexpr std::string_view scheme = "Bearer ";
  std::string_view token = head["authorization"];
  token = same_name(token.substr(0, scheme.size()), scheme) ? token.substr(scheme.size()) : "";
  token.remove_prefix(std::min(token.size(), token.find_first_not_of(' ')));
  if (const auto privilege = access.privilege_of(token)) return *privilege;
  throw Error(
      sqlstate::invalid_authorization, "{}",
      token.empty() ? "this server needs a token, as the header Authorization: Bearer TOKEN" : "the token is wrong");
}

void answer_other_method(Exchange& exchange, const Route& route) {
  exchange.add_field("Allow", fmt::format("{}{}, OPTIONS", route.method, route.method == "GET" ? ", HEAD" : ""));
  if (exchange.head().method != "OPTIONS") {
    throw HttpError(405, Error(sqlstate::protocol_violation, "{} takes {}", route.path, route.method));
  }
  exchange.add_field("Access-Control-Allow-Methods", route.method);
  exchange.add_field("Access-Control-Allow-Headers", "Authorization, Content-Type");
  exchange.add_field("Access-Control-Max-Age", "7200");
  exchange.reply(200, "text/plain", {});
}

void follow(const Route& route, std::string_view name, std::string_view query, Exchange& exchange,
            const Services& services) {
  const MessageHead& head = exchange.head();
  if (head.method != route.method && (head.method != "HEAD" || route.method != "GET")) {
    return answer_other_method(exchange, route);
  }
  engine::Session session(services.database,
                          route.needs_token ? authenticate(head, services.access) : engine::Privilege::Read);
  Call call{services, exchange, session, percent_decode(name), parse_query_string(query)};
  if (!route.takes_parameters && !call.parameters.empty()) {
    throw Error(sqlstate::invalid_parameter_value, "{} takes no parameter", route.path);
  }
  const Connection::Work work(exchange.connection(), [&session] { session.cancel(); });
  route.handle(call);
}

void dispatch(Exchange& exchange, const Services& services, const HttpOptions& options) {
  exchange.read_head();
  if (exchange.connection().is_over_limit()) {
    throw Error(sqlstate::too_many_connections, "the server has too many connections (--max-connections)");
  }
  check_host(exchange.head(), services, options);
  check_origin(exchange, services.access);
  const std::string_view target = exchange.head().target;
  const std::string_view path = target.substr(0, target.find('?'));
  const std::string_view query = target.substr(std::min(target.size(), path.size() + 1));
  for (const Route& route : routes()) {
    if (const auto name = match(route, path)) return follow(route, *name, query, exchange, services);
  }
  throw HttpError(404,
                  Error(sqlstate::undefined_object, "there is nothing at {}; /openapi.json lists the routes", path));
}

void answer(Exchange& exchange, const Services& services, const HttpOptions& options) {
  const auto fail = [&](int status, const Error& error) {
    services.monitor.note_error(error);
    exchange.fail(exchange.connection().socket().timed_out() ? 408 : status, error);
  };
  try {
    dispatch(exchange, services, options);
  } catch (const HttpError& error) {
    fail(error.status(), error);
  } catch (const std::exception&) {
    Error error = proto::current_error();
    if (error.state() == sqlstate::query_canceled && exchange.connection().was_canceled_by_shutdown()) {
      error = Error(sqlstate::admin_shutdown, "the statement was cancelled because the server is stopping");
    }
    fail(proto::http_status_of(error.state()), error);
  }
  services.monitor.note_reply(exchange.status());
}

}  // namespace

void serve_http(Connection& connection, const Services& services, const HttpOptions& options) {
  Socket& socket = connection.socket();
  const auto timeout = connection.is_over_limit() ? std::chrono::seconds(1) : options.client_timeout;
  if (options.tls) {
    const Socket::Deadline deadline(socket, timeout);
    socket.accept_tls(options.tls);
  }
  MessageReader reader(socket, MessageReader::Kind::Request);
  for (auto wait = timeout;; wait = options.idle_timeout) {
    if (const Socket::Deadline deadline(socket, wait); !reader.wait_for_message()) return;
    connection.set_idle(false);
    Exchange exchange(connection, reader, timeout);
    answer(exchange, services, options);
    connection.set_idle(true);
    if (!exchange.keeps_connection()) return socket.linger();
  }
}

}  // namespace coppice::server

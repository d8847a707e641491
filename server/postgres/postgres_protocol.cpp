#include "server/postgres/postgres_protocol.h"

#include "common/text/names.h"
#include "common/text/value_text.h"
#include "proto/http/errors.h"
#include "server/postgres/conversation.h"

namespace coppice::server {
namespace {

constexpr size_t longest_login_message = 10'000;

// The codes that a connection's first message may start with.
constexpr uint32_t version_3 = 3 << 16;
constexpr uint32_t cancel_request = 80877102;
constexpr uint32_t tls_request = 80877103;
constexpr uint32_t kerberos_request = 80877104;

enum class Authentication : uint8_t { Ok = 0, Sasl = 10, SaslContinue = 11, SaslFinal = 12 };

using Parameters = std::vector<std::pair<std::string, std::string>>;

void add_authentication(Channel& channel, Authentication step, std::string_view data = {}) {
  channel.out().compose('R', [&](std::string& body) {
    pg::append_number<int32_t>(body, static_cast<int32_t>(step));
    body += data;
  });
}

std::string_view ask(Channel& channel, Authentication step, std::string_view data) {
  add_authentication(channel, step, data);
  channel.flush();
  const Channel::Message answer = channel.read(longest_login_message);
  if (answer.type != 'p') throw Error(sqlstate::protocol_violation, "the client must answer with a SASL message");
  return answer.body;
}

engine::Privilege authenticate(Channel& channel, const Access& access) {
  if (!access.has_tokens()) return engine::Privilege::Full;
  pg::FieldReader first(ask(channel, Authentication::Sasl, std::string(scram_mechanism).append(2, '\0')));
  if (first.text() != scram_mechanism) throw Error(sqlstate::protocol_violation, "only {} is offered", scram_mechanism);
  const ScramExchange exchange(first.bytes(first.number<uint32_t>()), access.scram_salt(), to_base64(random_bytes(18)));
  const auto success =
      exchange.verify(ask(channel, Authentication::SaslContinue, exchange.server_first()), access.scram_keys());
  if (!success) throw Error(pg::connection_state::invalid_password, "the password is not one of the server's tokens");
  add_authentication(channel, Authentication::SaslFinal, success->server_final);
  return success->privilege;
}

/// Reads the start-up parameters. A client that asks for a later minor version or for extensions is told that it gets
/// neither.
Parameters read_parameters(Channel& channel, pg::FieldReader fields, uint32_t version) {
  if (version >> 16 != 3) throw Error(sqlstate::feature_not_supported, "only version 3 of the protocol is supported");
  Parameters parameters;
  std::vector<std::string_view> extensions;
  for (std::string_view name = fields.text(); !name.empty(); name = fields.text()) {
    const std::string_view value = fields.text();
    if (name.starts_with("_pq_.")) {
      extensions.push_back(name);
    } else {
      parameters.emplace_back(name, value);
    }
  }
  if (version == version_3 && extensions.empty()) return parameters;
  channel.out().compose('v', [&](std::string& body) {
    pg::append_number<uint32_t>(body, version_3);
    pg::append_number<uint32_t>(body, extensions.size());
    for (const std::string_view name : extensions) body.append(name) += '\0';
  });
  return parameters;
}

/// Applies settings of the forms `-c name=value` and `--name=value`, separated by spaces.
void apply_options(engine::Settings& settings, std::string_view options) {
  while (!options.empty()) {
    std::string_view word = options.substr(0, options.find(' '));
    options.remove_prefix(std::min(options.size(), word.size() + 1));
    if (word.starts_with("-c") || word.starts_with("--")) word.remove_prefix(2);
    const size_t equals = word.find('=');
    if (!word.empty())
      settings.set(word.substr(0, equals), equals == std::string_view::npos ? "" : word.substr(equals + 1));
  }
}

void apply(engine::Settings& settings, const Parameters& parameters) {
  for (const auto& [name, value] : parameters) {
    // JDBC always sends its machine's zone, so a name that only Java knows must not keep it from connecting.
    if (name == "user" || name == "database" ||
        (same_name(name, "TimeZone") && !parse_double(value) && !TimeZone::find(value)))
      continue;
    name == "options" ? apply_options(settings, value) : settings.set(name, value);
  }
}

/// Negotiates encryption and reads the start-up message. Returns nullopt if the connection was only a cancel request.
std::optional<Parameters> start(Channel& channel, Socket& socket, const PostgresOptions& options, CancelKeys& keys) {
  bool is_encrypted = false;
  for (int requests = 0;; ++requests) {
    pg::FieldReader fields(channel.read_untyped(longest_login_message));
    const auto code = fields.number<uint32_t>();
    if (code == cancel_request) {
      keys.cancel(fields.bytes(8));
      return std::nullopt;
    }
    if (code != tls_request && code != kerberos_request) {
      if (options.tls && !is_encrypted) throw Error(sqlstate::invalid_authorization, "this server needs TLS");
      return read_parameters(channel, fields, code);
    }
    // Plain bytes that arrived before the handshake must never be treated as encrypted ones.
    if (requests == 2 || is_encrypted || channel.has_unread_bytes()) {
      throw Error(sqlstate::protocol_violation, "a request for encryption is out of turn");
    }
    is_encrypted = code == tls_request && options.tls;
    channel.out().bytes() += is_encrypted ? 'S' : 'N';
    channel.flush();
    const Socket::Deadline deadline(socket, options.client_timeout);
    if (is_encrypted) socket.accept_tls(options.tls);
  }
}

}  // namespace

void PostgresProtocol::serve(Connection& connection, const Services& services) {
  Channel channel(connection.socket(), connection.is_over_limit() ? std::chrono::seconds(1) : options_.client_timeout);
  try {
    const std::optional<Parameters> parameters = start(channel, connection.socket(), options_, keys_);
    if (!parameters) return;
    if (connection.is_over_limit()) {
      throw Error(sqlstate::too_many_connections, "the server has too many connections (--max-connections)");
    }
    Client client(connection, channel, services, keys_, authenticate(channel, services.access));
    apply(client.session.settings(), *parameters);
    add_authentication(channel, Authentication::Ok);
    converse(client, options_.idle_timeout);
  } catch (const std::exception&) {
    const Error error = proto::current_error();
    if (error.state() == connection_failure && !connection.socket().timed_out()) return;
    services.monitor.note_error(error);
    channel.out().add_report("FATAL", error);
    channel.flush();
    connection.socket().linger();
  }
}

}  // namespace coppice::server

// Whatever a client sends, the server answers it or ends the connection, and never with an internal error.
#include <sys/socket.h>

#include <cstdlib>

#include "server/http/http_protocol.h"
#include "server/log.h"
#include "server/postgres/postgres_protocol.h"
#include "tests/fuzz/sample_database.h"

namespace coppice::server {
namespace {

void serve(Connection& connection, const Services& services) {
  constexpr std::chrono::seconds timeout(1);
  if (std::string_view(FUZZED_PROTOCOL) == "http") {
    serve_http(connection, services, {nullptr, "localhost", timeout, timeout});
  } else {
    PostgresProtocol({nullptr, timeout, timeout}).serve(connection, services);
  }
}

/// The request waits whole in a pair of sockets. Neither blocks, so a reply that outgrows them ends the connection.
void send_and_serve(std::string_view request) {
  static const Access open({});
  static const Access guarded({.token = "secret", .read_token = "reader"});
  static const Connections connections(1);
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) != 0) std::abort();
  Socket client(ends[0]);
  Connection connection(ends[1], false);
  client.write_all(request);
  shutdown(ends[0], SHUT_WR);

  engine::Database& database = fuzz::sample_database();
  Monitor monitor({});
  const bool has_tokens = request.find("Bearer") != request.npos || request.find("SCRAM") != request.npos;
  try {
    serve(connection, {database, has_tokens ? guarded : open, monitor, connections});
  } catch (const Error& error) {
    if (error.state() != connection_failure) throw;
  }
  if (monitor.metrics(database, 0).find("\"XX") != std::string::npos) std::abort();
}

}  // namespace
}  // namespace coppice::server

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  coppice::server::set_log_level("error");
  coppice::server::send_and_serve({reinterpret_cast<const char*>(bytes), size});
  return 0;
}

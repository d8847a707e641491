#pragma once

#include <array>
#include <memory>
#include <string>

#include "proto/http/json.h"
#include "server/http/message_reader.h"
#include "server/server.h"
#include "tests/support/sessions.h"

namespace coppice::server {

struct Reply {
  MessageHead head;
  std::string body;
  bool is_whole = true;

  /// Such as `200` or `400 42601`.
  std::string verdict() const {
    if (head.status == 200) return "200";
    return fmt::format("{} {}", head.status, proto::parse_json(body)["error"]["code"].text);
  }
};

/// One connection, on which a test sends whatever bytes it likes.
class TestClient {
 public:
  explicit TestClient(const Address& address) : socket_(Socket::connect(address)) {}

  void send(std::string_view bytes) { socket_->write_all(bytes); }

  /// `line` is the method and the target. Each of `fields` ends in CRLF.
  void start(std::string_view line, std::string_view body = {}, std::string_view fields = {}) {
    send(fmt::format("{} HTTP/1.1\r\n{}{}Content-Length: {}\r\n\r\n{}", line,
                     fields.starts_with("Host:") ? "" : "Host: localhost\r\n", fields, body.size(), body));
  }

  Reply receive() {
    Reply reply{reader_.read_head()};
    std::array<char, 65536> piece;
    try {
      while (const size_t count = reader_.read_body(piece.data(), piece.size())) reply.body.append(piece.data(), count);
    } catch (const Error&) {
      reply.is_whole = false;
    }
    return reply;
  }

  Reply request(std::string_view line, std::string_view body = {}, std::string_view fields = {}) {
    start(line, body, fields);
    return receive();
  }

  /// Waits for the next reply, or else for the end.
  bool is_closed() { return !reader_.wait_for_message(); }

 private:
  std::unique_ptr<Socket> socket_;
  MessageReader reader_{*socket_, MessageReader::Kind::Reply};
};

/// A server with an empty database, on a free loopback port.
class TestServer {
 public:
  explicit TestServer(ServerOptions options = {}, engine::DatabaseOptions database_options = {})
      : database(std::move(database_options)), server(on_loopback(std::move(options))) {
    server.start(database);
  }

  Address address() const { return parse_address(server.url().substr(std::string_view("http://").size())); }

  Reply request(std::string_view line, std::string_view body = {}, std::string_view fields = {}) const {
    return TestClient(address()).request(line, body, fields);
  }

  Reply query(std::string_view sql, std::string_view fields = {}) const {
    return request("POST /v1/query", sql, fields);
  }
  std::string csv(std::string_view sql) const { return request("POST /v1/query?format=csv", sql).body; }

  bool comes_to(size_t running, size_t waiting = 0) const {
    return testing_support::eventually([&] {
      const engine::DatabaseStatus status = database.status();
      return status.running == running && status.waiting == waiting;
    });
  }

  engine::Database database;
  Server server;

 private:
  static ServerOptions on_loopback(ServerOptions options) {
    options.listen = {"127.0.0.1", 0};
    return options;
  }
};

}  // namespace coppice::server

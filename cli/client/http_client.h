#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "cli/command_line.h"
#include "common/runtime/error.h"
#include "ingest/byte_stream.h"
#include "server/http/message_reader.h"

namespace coppice::cli {

/// A server's address and the credentials for it.
struct Endpoint {
  std::string url;
  server::Address address;
  std::string path_prefix;  ///< for a server behind a proxy
  server::TlsContext tls;   ///< null for plain HTTP
  std::string token;
};

/// Returns the options --url, --token and --tls-ca.
std::vector<Option> endpoint_options();
Endpoint endpoint_of(const Arguments& arguments);

/// One connection to a Coppice server. It reconnects if the connection was lost between requests. A reply with a status
/// other than 200 is thrown as the server's Error.
class HttpClient {
 public:
  using Receiver = std::function<void(std::string_view bytes)>;

  explicit HttpClient(Endpoint endpoint) : endpoint_(std::move(endpoint)) {}

  /// Sends a request, and passes the reply's body to `receive` as it arrives.
  void request(std::string_view method, std::string_view target, std::string_view body, const Receiver& receive);

  /// Streams `body` in a POST request and returns the reply's body. Calls `note_sent` with the size of each piece sent.
  /// Stops sending as soon as the server replies with an error.
  std::string upload(std::string_view target, ingest::ByteStream& body, const std::function<void(size_t)>& note_sent);

  /// Makes the request in progress fail with `query_canceled`. Thread-safe.
  void abort();

 private:
  /// Runs `send_and_receive` on an open connection. If it throws before the reply is complete, the connection is
  /// closed.
  void exchange(const std::function<void()>& send_and_receive);
  void connect();
  std::string head_for(std::string_view method, std::string_view target, std::string_view framing) const;
  void send_chunks(ingest::ByteStream& body, const std::function<void(size_t)>& note_sent);
  void read_reply(const server::MessageHead& head, const Receiver& receive);
  [[noreturn]] void throw_error_reply(int status, std::string_view body) const;

  Endpoint endpoint_;
  std::mutex mutex_;  // guards was_aborted_, and changes of socket_
  std::unique_ptr<server::Socket> socket_;
  std::unique_ptr<server::MessageReader> reader_;
  bool is_reusable_ = false;
  bool was_aborted_ = false;
};

}  // namespace coppice::cli

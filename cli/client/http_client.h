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

/// Where a server is, and how to get in.
struct Endpoint {
  std::string url;
  server::Address address;
  std::string path_prefix;  ///< behind a proxy
  server::TlsContext tls;   ///< null for plain HTTP
  std::string token;
};

/// --url, --token and --tls-ca.
std::vector<Option> endpoint_options();
Endpoint endpoint_of(const Arguments& arguments);

/// One connection to a Coppice server, opened again whenever it was lost between requests. A reply other than 200 is
/// thrown as the server's Error.
class HttpClient {
 public:
  using Receiver = std::function<void(std::string_view bytes)>;

  explicit HttpClient(Endpoint endpoint) : endpoint_(std::move(endpoint)) {}

  /// Gives `receive` the reply's body as it arrives.
  void request(std::string_view method, std::string_view target, std::string_view body, const Receiver& receive);

  /// Posts `body` as it is read, telling `note_sent` of each piece. It stops early where the server refuses.
  std::string upload(std::string_view target, ingest::ByteStream& body, const std::function<void(size_t)>& note_sent);

  /// Makes the request under way fail with 57014. Any thread may call it.
  void cut();

 private:
  /// Runs `talk` on an open connection, which it drops after any failure.
  void exchange(const std::function<void()>& talk);
  void connect();
  std::string head_for(std::string_view method, std::string_view target, std::string_view framing) const;
  void send_chunks(ingest::ByteStream& body, const std::function<void(size_t)>& note_sent);
  void read_reply(const server::MessageHead& head, const Receiver& receive);
  [[noreturn]] void throw_refusal(int status, std::string_view body) const;

  Endpoint endpoint_;
  std::mutex mutex_;  // guards was_cut_, and changes of socket_
  std::unique_ptr<server::Socket> socket_;
  std::unique_ptr<server::MessageReader> reader_;
  bool is_reusable_ = false;
  bool was_cut_ = false;
};

}  // namespace coppice::cli

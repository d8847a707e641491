#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "server/net/socket.h"

namespace coppice::server {

inline constexpr size_t max_head_bytes = size_t{64} << 10;

using NamedValues = std::vector<std::pair<std::string, std::string>>;

/// The first line and the fields of a request or a reply.
struct MessageHead {
  std::string method;  ///< of a request
  std::string target;  ///< of a request
  int status = 0;      ///< of a reply
  bool is_http_1_0 = false;
  bool keep_alive = false;
  std::optional<uint64_t> content_length;
  NamedValues fields;  ///< with names in lower case

  /// The first field called `name`, or null.
  const std::string* find(std::string_view name) const;

  /// The same, or empty.
  std::string_view operator[](std::string_view name) const;
};

/// Reads HTTP/1 messages from a socket, one after another. Throws 08P01 for bytes that are not HTTP, 54000 for a head
/// past its limit, and as the socket does.
class MessageReader {
 public:
  enum class Kind : uint8_t { Request, Reply };

  MessageReader(Socket& socket, Kind kind);
  ~MessageReader();

  /// Waits for the first byte of the next message. False where the peer closes instead.
  bool wait_for_message();

  /// The last message's body must have been read to its end. The head lives until the next call.
  const MessageHead& read_head();

  /// The next bytes of the body, without any chunk framing. Returns 0 at its end, and throws where it is cut short.
  size_t read_body(char* buffer, size_t capacity);

  /// Drops as much of the body as has arrived already, and returns whether that was all of it.
  bool skip_arrived_body();

  class Parser;

 private:
  bool receive();
  bool parse();

  Socket& socket_;
  std::unique_ptr<Parser> parser_;
  std::vector<char> buffer_;
  std::string_view unparsed_;  ///< in buffer_
};

/// The standard phrase for a status, such as `Not Found`.
std::string_view reason_for(int status);

}  // namespace coppice::server

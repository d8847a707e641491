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

/// The start line and the header fields of a request or a reply.
struct MessageHead {
  std::string method;  ///< of a request
  std::string target;  ///< of a request
  int status = 0;      ///< of a reply
  bool is_http_1_0 = false;
  bool keep_alive = false;
  std::optional<uint64_t> content_length;
  NamedValues fields;  ///< with names in lower case

  /// Returns the first field called `name`, or null if there is none.
  const std::string* find(std::string_view name) const;

  /// Like find, but returns an empty string if there is none.
  std::string_view operator[](std::string_view name) const;
};

/// Reads consecutive HTTP/1 messages from a socket. Throws `protocol_violation` for bytes that are not HTTP,
/// `program_limit_exceeded` for a head longer than max_head_bytes, and whatever the socket throws.
class MessageReader {
 public:
  enum class Kind : uint8_t { Request, Reply };

  MessageReader(Socket& socket, Kind kind);
  ~MessageReader();

  /// Waits for the first byte of the next message. Returns false if the peer closes the connection instead.
  bool wait_for_message();

  /// The previous message's body must have been read to its end. The result is valid until the next call.
  const MessageHead& read_head();

  /// Reads the next bytes of the body, without chunk framing. Returns 0 at its end, and throws if it is truncated.
  size_t read_body(char* buffer, size_t capacity);

  /// Discards the part of the body that has already arrived, and returns whether that was all of it.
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

/// Returns the standard reason phrase for a status, such as `Not Found`.
std::string_view reason_for(int status);

}  // namespace coppice::server

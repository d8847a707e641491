#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <optional>
#include <string_view>

#include "common/runtime/memory.h"
#include "proto/postgres/messages.h"
#include "server/net/socket.h"

namespace coppice::server {

namespace pg = proto::postgres;

/// Reads and writes the messages of one PostgreSQL connection. Within a message, no single wait for the client lasts
/// longer than `timeout`.
class Channel {
 public:
  struct Message {
    char type = 0;
    std::string_view body;  ///< valid until the next message is read
  };

  Channel(Socket& socket, std::chrono::milliseconds timeout) : socket_(socket), timeout_(timeout) {}

  /// Waits for the first byte of the next message. Returns false if the client closes the connection instead.
  bool wait(std::optional<std::chrono::milliseconds> limit);

  /// These throw `protocol_violation` if the body is longer than `limit`. read_untyped is for a connection's first
  /// message, which has no type byte.
  Message read(size_t limit);
  std::string_view read_untyped(size_t limit);

  bool has_unread_bytes() const { return !unread_.empty(); }

  pg::MessageWriter& out() { return out_; }
  void flush();

  /// Call this between the rows of a result, so that a slow client slows its query down instead of filling memory.
  void flush_if_full() {
    if (out_.bytes().size() >= piece_bytes) flush();
  }

 private:
  static constexpr size_t piece_bytes = size_t{256} << 10;

  void receive(char* place, size_t count);

  Socket& socket_;
  std::chrono::milliseconds timeout_;
  std::array<char, 16384> buffer_;
  std::string_view unread_;
  TrackedVector<char> body_;
  pg::MessageWriter out_;
};

}  // namespace coppice::server

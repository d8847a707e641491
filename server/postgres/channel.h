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

/// The messages of one PostgreSQL connection. No wait for the client within a message passes `patience`.
class Channel {
 public:
  struct Message {
    char type = 0;
    std::string_view body;  ///< lives until the next is read
  };

  Channel(Socket& socket, std::chrono::milliseconds patience) : socket_(socket), patience_(patience) {}

  /// Waits for the first byte of the next message. False where the client closes instead.
  bool wait(std::optional<std::chrono::milliseconds> limit);

  /// These throw 08P01 for a body longer than `limit`. A connection's first message has no type.
  Message read(size_t limit);
  std::string_view read_untyped(size_t limit);

  bool has_unread_bytes() const { return !unread_.empty(); }

  pg::MessageWriter& out() { return out_; }
  void flush();

  /// Between the rows of a result, so that a slow client holds back its query.
  void flush_if_full() {
    if (out_.bytes().size() >= piece_bytes) flush();
  }

 private:
  static constexpr size_t piece_bytes = size_t{256} << 10;

  void receive(char* place, size_t count);

  Socket& socket_;
  std::chrono::milliseconds patience_;
  std::array<char, 16384> buffer_;
  std::string_view unread_;
  TrackedVector<char> body_;
  pg::MessageWriter out_;
};

}  // namespace coppice::server

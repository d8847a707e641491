#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "common/runtime/error.h"
#include "common/runtime/memory.h"
#include "ingest/byte_stream.h"
#include "server/http/message_reader.h"
#include "server/net/connections.h"

namespace coppice::server {

/// An error whose HTTP status does not follow from its SQLSTATE.
class HttpError : public Error {
 public:
  HttpError(int status, const Error& error) : Error(error), status_(status) {}
  int status() const { return status_; }

 private:
  int status_;
};

/// One request and its reply. Reading it as a ByteStream yields the request's body. No single wait for the client lasts
/// longer than `timeout`.
class Exchange final : public ingest::ByteStream {
 public:
  Exchange(Connection& connection, MessageReader& reader, std::chrono::milliseconds timeout)
      : connection_(connection), reader_(reader), timeout_(timeout) {}

  /// Must be called before any other function.
  void read_head();
  const MessageHead& head() const { return *head_; }
  Connection& connection() const { return connection_; }

  size_t read(char* buffer, size_t capacity) override;

  /// Throws `program_limit_exceeded`, with status 413, if the body is longer than `limit` bytes.
  TrackedVector<char> read_whole_body(size_t limit);

  /// Adds a header field to the reply, whatever its status will be. `value` must not contain a line end.
  void add_field(std::string_view name, std::string_view value);

  /// Sends one part of a reply that has status 200 and a length that is not known yet.
  void stream(std::string_view content_type, std::string_view bytes);

  /// Sends a complete reply in one write or, after stream(), the last part of the reply.
  void reply(int status, std::string_view content_type, std::string_view bytes);

  /// Replies with the error. If a streamed reply has begun, sends the error as its last line and aborts it, so that no
  /// client takes it for complete.
  void fail(int status, const Error& error);

  int status() const { return status_; }

  /// Returns whether the connection can serve another request. Valid after the reply.
  bool keeps_connection() const { return keeps_connection_; }

 private:
  void ask_for_body();
  std::string start_reply(int status, std::string_view content_type, std::string_view framing);
  std::string next_part(std::string_view content_type, std::string_view bytes);
  void send(std::string_view bytes);

  static const MessageHead unread_head_;

  Connection& connection_;
  MessageReader& reader_;
  std::chrono::milliseconds timeout_;
  const MessageHead* head_ = &unread_head_;
  std::string fields_;
  int status_ = 0;
  bool asked_for_body_ = false;
  bool is_streaming_ = false;
  bool keeps_connection_ = false;
};

}  // namespace coppice::server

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

/// One request and its reply. As a ByteStream it is the request's body. No wait for the client passes `patience`.
class Exchange final : public ingest::ByteStream {
 public:
  Exchange(Connection& connection, MessageReader& reader, std::chrono::milliseconds patience)
      : connection_(connection), reader_(reader), patience_(patience) {}

  /// Comes first.
  void read_head();
  const MessageHead& head() const { return *head_; }
  Connection& connection() const { return connection_; }

  size_t read(char* buffer, size_t capacity) override;

  /// Throws 54000, with status 413, past `limit` bytes.
  TrackedVector<char> read_whole_body(size_t limit);

  /// For the reply, whatever it will be. `value` holds no line end.
  void add_field(std::string_view name, std::string_view value);

  /// Sends a part of a reply with status 200 whose length is not known yet.
  void stream(std::string_view content_type, std::string_view bytes);

  /// Sends the whole reply in one write, or else the last part of a streamed one.
  void reply(int status, std::string_view content_type, std::string_view bytes);

  /// Replies with the error. A streamed reply gets it as a last line, and is broken off so that it is never whole.
  void fail(int status, const Error& error);

  int status() const { return status_; }

  /// After the reply: whether the connection can take another request.
  bool keeps_connection() const { return keeps_connection_; }

 private:
  void ask_for_body();
  std::string start_reply(int status, std::string_view content_type, std::string_view framing);
  std::string next_part(std::string_view content_type, std::string_view bytes);
  void send(std::string_view bytes);

  static const MessageHead unread_head_;

  Connection& connection_;
  MessageReader& reader_;
  std::chrono::milliseconds patience_;
  const MessageHead* head_ = &unread_head_;
  std::string fields_;
  int status_ = 0;
  bool asked_for_body_ = false;
  bool is_streaming_ = false;
  bool keeps_connection_ = false;
};

}  // namespace coppice::server

#include "server/http/exchange.h"

#include <algorithm>

#include "common/text/names.h"
#include "proto/http/errors.h"

namespace coppice::server {
namespace {

/// The timeout restarts after this many bytes, which sets the minimum transfer rate that a client must sustain.
constexpr size_t bytes_per_deadline = size_t{256} << 10;

}  // namespace

const MessageHead Exchange::unread_head_;

void Exchange::read_head() {
  const Socket::Deadline deadline(connection_.socket(), timeout_);
  try {
    head_ = &reader_.read_head();
  } catch (const Error& error) {
    if (error.state() == sqlstate::program_limit_exceeded) throw HttpError(431, error);
    throw;
  }
}

void Exchange::ask_for_body() {
  if (std::exchange(asked_for_body_, true) || head_->is_http_1_0) return;
  if (same_name(head()["expect"], "100-continue")) send("HTTP/1.1 100 Continue\r\n\r\n");
}

size_t Exchange::read(char* buffer, size_t capacity) {
  ask_for_body();
  const Socket::Deadline deadline(connection_.socket(), timeout_);
  return reader_.read_body(buffer, capacity);
}

TrackedVector<char> Exchange::read_whole_body(size_t limit) {
  const auto check_length = [&](uint64_t length) {
    if (length <= limit) return;
    throw HttpError(413, Error(sqlstate::program_limit_exceeded,
                               "the request is longer than {} MB; send rows as a load instead", limit >> 20));
  };
  check_length(head_->content_length.value_or(0));
  ask_for_body();
  TrackedVector<char> body;
  // Allocate as bytes arrive rather than trusting Content-Length. Reading one byte more than a known length detects the
  // end.
  const size_t step = std::min<uint64_t>(head_->content_length.value_or(limit) + 1, bytes_per_deadline);
  for (size_t size = 0;;) {
    const Socket::Deadline deadline(connection_.socket(), timeout_);
    body.resize(size + step);
    while (size < body.size()) {
      const size_t count = reader_.read_body(body.data() + size, body.size() - size);
      check_length(size += count);
      if (count > 0) continue;
      body.resize(size);
      return body;
    }
  }
}

void Exchange::add_field(std::string_view name, std::string_view value) {
  fields_ += fmt::format("{}: {}\r\n", name, value);
}

std::string Exchange::start_reply(int status, std::string_view content_type, std::string_view framing) {
  status_ = status;
  keeps_connection_ = false;
  if (head_->keep_alive && !framing.empty() && !connection_.is_closing() && !connection_.is_over_limit() &&
      !connection_.socket().timed_out()) {
    keeps_connection_ = reader_.skip_arrived_body();
  }
  const char* persistence = head_->is_http_1_0 ? "Connection: keep-alive\r\n" : "";
  return fmt::format("HTTP/1.1 {} {}\r\nContent-Type: {}\r\nX-Content-Type-Options: nosniff\r\n{}{}{}\r\n", status,
                     reason_for(status), content_type, framing,
                     keeps_connection_ ? persistence : "Connection: close\r\n", fields_);
}

std::string Exchange::next_part(std::string_view content_type, std::string_view bytes) {
  std::string message;
  if (!std::exchange(is_streaming_, true)) {
    message = start_reply(200, content_type, head_->is_http_1_0 ? "" : "Transfer-Encoding: chunked\r\n");
  }
  if (head_->is_http_1_0 || bytes.empty()) return message.append(bytes);
  message += fmt::format("{:x}\r\n", bytes.size());
  message.reserve(message.size() + bytes.size() + 8);
  message += bytes;
  message += "\r\n";
  return message;
}

void Exchange::stream(std::string_view content_type, std::string_view bytes) {
  send(next_part(content_type, bytes));
}

void Exchange::reply(int status, std::string_view content_type, std::string_view bytes) {
  if (is_streaming_) return send(next_part(content_type, bytes) + (head_->is_http_1_0 ? "" : "0\r\n\r\n"));
  std::string message = start_reply(status, content_type, fmt::format("Content-Length: {}\r\n", bytes.size()));
  if (head_->method != "HEAD") message += bytes;
  send(message);
}

void Exchange::fail(int status, const Error& error) {
  if (!is_streaming_) {
    if (status == 429 || status == 503) add_field("Retry-After", "1");
    if (status == 401) add_field("WWW-Authenticate", "Bearer");
    return reply(status, "application/json", proto::error_json(error));
  }
  status_ = status;
  keeps_connection_ = false;
  if (head_->is_http_1_0) connection_.socket().reset_on_close();
  stream({}, '\n' + proto::error_json(error));
}

void Exchange::send(std::string_view bytes) {
  while (!bytes.empty()) {
    const std::string_view piece = bytes.substr(0, 2 * bytes_per_deadline);
    const Socket::Deadline deadline(connection_.socket(), timeout_);
    connection_.socket().write_all(piece);
    bytes.remove_prefix(piece.size());
  }
}

}  // namespace coppice::server

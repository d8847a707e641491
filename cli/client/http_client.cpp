#include "cli/client/http_client.h"

#include <algorithm>

#include "proto/http/errors.h"

namespace coppice::cli {
namespace {

constexpr size_t piece_bytes = size_t{256} << 10;

bool is_visible_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return c > ' ' && c <= '~'; });
}

}  // namespace

std::vector<Option> endpoint_options() {
  return {{"url", "URL", "The server.", "http://127.0.0.1:8470"},
          {"token", "TOKEN", "The server's token, where it has one."},
          {"tls-ca", "FILE", "Trust these certificates, in PEM, in place of the system's."}};
}

Endpoint endpoint_of(const Arguments& arguments) {
  Endpoint endpoint{.url = arguments.text("url"), .token = arguments.text("token")};
  if (!is_visible_ascii(endpoint.token)) throw UsageError("a token must be printable ASCII with no space");
  std::string_view rest = endpoint.url;
  const bool is_secure = rest.starts_with("https://");
  const bool has_scheme = is_secure || rest.starts_with("http://");
  if (has_scheme) rest.remove_prefix(rest.find("//") + 2);
  while (rest.ends_with('/')) rest.remove_suffix(1);
  const std::string_view authority = rest.substr(0, rest.find('/'));
  endpoint.path_prefix = rest.substr(authority.size());
  try {
    if (!is_visible_ascii(rest) || rest.find_first_of("@?#") != std::string_view::npos) throw UsageError("");
    endpoint.address = server::parse_address(authority, is_secure ? 443 : (has_scheme ? 80 : 8470));
  } catch (const std::runtime_error&) {
    arguments.refuse("url", "like http://127.0.0.1:8470");
  }
  if (is_secure) endpoint.tls = server::tls_for_client(arguments.text("tls-ca"));
  return endpoint;
}

void HttpClient::connect() {
  try {
    auto socket = server::Socket::connect(endpoint_.address);
    if (endpoint_.tls) socket->connect_tls(endpoint_.tls, endpoint_.address.host);
    reader_ = std::make_unique<server::MessageReader>(*socket, server::MessageReader::Kind::Reply);
    const std::lock_guard lock(mutex_);
    socket_ = std::move(socket);
  } catch (const Error& error) {
    const bool is_distrusted = error.state() == sqlstate::invalid_authorization;
    throw Error(server::connection_failure, "cannot connect to {}: {}; {}", endpoint_.url, error.what(),
                is_distrusted ? "name its authority with --tls-ca"
                              : "start a server with \"coppice serve --data DIR\", or name another with --url");
  }
}

void HttpClient::exchange(const std::function<void()>& send_and_receive) {
  std::unique_lock lock(mutex_);
  const bool was_aborted = std::exchange(was_aborted_, false);
  lock.unlock();
  // If the server has closed the idle connection, the socket appears readable.
  if (!std::exchange(is_reusable_, false) || was_aborted || socket_->has_unread_bytes()) connect();
  try {
    send_and_receive();
  } catch (...) {
    lock.lock();
    // Close the connection, so that the server stops producing the rest of the reply.
    if (!is_reusable_) socket_.reset();
    if (was_aborted_) throw Error(sqlstate::query_canceled, "the request was cancelled");
    throw;
  }
}

void HttpClient::abort() {
  const std::lock_guard lock(mutex_);
  was_aborted_ = true;
  if (socket_) socket_->stop_reading_and_writing();
}

std::string HttpClient::head_for(std::string_view method, std::string_view target, std::string_view framing) const {
  const std::string credentials = endpoint_.token.empty() ? "" : "Authorization: Bearer " + endpoint_.token + "\r\n";
  return fmt::format("{} {}{} HTTP/1.1\r\nHost: {}\r\n{}{}\r\n\r\n", method, endpoint_.path_prefix, target,
                     endpoint_.address.text(), credentials, framing);
}

void HttpClient::request(std::string_view method, std::string_view target, std::string_view body,
                         const Receiver& receive) {
  exchange([&] {
    socket_->write_all(head_for(method, target, fmt::format("Content-Length: {}", body.size())).append(body));
    read_reply(reader_->read_head(), receive);
  });
}

std::string HttpClient::upload(std::string_view target, ingest::ByteStream& body,
                               const std::function<void(size_t)>& note_sent) {
  std::string reply;
  exchange([&] {
    socket_->write_all(head_for("POST", target, "Transfer-Encoding: chunked\r\nExpect: 100-continue"));
    const server::MessageHead* head = &reader_->read_head();
    if (head->status == 100) {
      send_chunks(body, note_sent);
      head = &reader_->read_head();
    }
    read_reply(*head, [&](std::string_view bytes) { reply += bytes; });
  });
  return reply;
}

void HttpClient::send_chunks(ingest::ByteStream& body, const std::function<void(size_t)>& note_sent) {
  // The chunk's length has a fixed width, so that the data can be read straight into its final position.
  constexpr size_t prefix_bytes = 10;
  std::string chunk(prefix_bytes + piece_bytes + 2, '\0');
  for (size_t count = 1; count > 0 && !socket_->has_unread_bytes();) {
    count = body.read(chunk.data() + prefix_bytes, piece_bytes);
    chunk.replace(0, prefix_bytes, fmt::format("{:08x}\r\n", count));
    chunk.replace(prefix_bytes + count, 2, "\r\n");
    try {
      socket_->write_all(std::string_view(chunk).substr(0, prefix_bytes + count + 2));
    } catch (const Error&) {
      return;  // The reply, or the failure to read one, will give the reason.
    }
    note_sent(count);
  }
}

void HttpClient::read_reply(const server::MessageHead& head, const Receiver& receive) {
  std::string piece(std::min<uint64_t>(head.content_length.value_or(piece_bytes), piece_bytes) + 1, '\0');
  std::string error_body;
  while (const size_t count = reader_->read_body(piece.data(), piece.size())) {
    if (head.status == 200) {
      receive({piece.data(), count});
    } else if (error_body.size() < 4 * piece_bytes) {
      error_body.append(piece, 0, count);
    }
  }
  is_reusable_ = head.keep_alive;
  if (head.status != 200) throw_error_reply(head.status, error_body);
}

void HttpClient::throw_error_reply(int status, std::string_view body) const {
  if (status == 401) {
    throw Error(sqlstate::invalid_authorization, "{} {}; give the right one with --token or COPPICE_TOKEN",
                endpoint_.url, endpoint_.token.empty() ? "needs a token" : "refused the token");
  }
  if (body.starts_with(R"({"error":{"code":)")) throw proto::error_from_json(proto::parse_json(body));
  throw Error(sqlstate::protocol_violation, "{} answered {} {}, and not as a Coppice server does; check --url",
              endpoint_.url, status, server::reason_for(status));
}

}  // namespace coppice::cli

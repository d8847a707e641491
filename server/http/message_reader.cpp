#include "server/http/message_reader.h"

#include <algorithm>
#include <array>
#include <boost/beast/http/basic_parser.hpp>
#include <boost/beast/http/status.hpp>
#include <cstring>
#include <limits>

#include "common/runtime/error.h"
#include "common/text/names.h"

namespace coppice::server {

namespace http = boost::beast::http;
using boost::beast::error_code;

/// Wraps Beast's parser for requests or for replies.
class MessageReader::Parser {
 public:
  virtual ~Parser() = default;

  virtual void restart() = 0;

  /// Returns the number of bytes consumed.
  virtual size_t put(std::string_view bytes) = 0;
  virtual void put_end() = 0;
  virtual bool has_head() const = 0;
  virtual bool is_done() const = 0;

  MessageHead head;

  /// The destination of the next bytes of the body. If it is null, they are discarded.
  char* body = nullptr;
  size_t body_room = 0;
};

namespace {

using Text = boost::beast::string_view;

template <bool is_request>
class Events final : public http::basic_parser<is_request> {
 public:
  explicit Events(MessageReader::Parser& owner) : owner_(owner), head_(owner.head) {
    this->header_limit(max_head_bytes);
    this->body_limit(std::numeric_limits<uint64_t>::max());
  }

 private:
  void on_request_impl(http::verb /*verb*/, Text method, Text target, int version, error_code& /*error*/) override {
    head_.method = method;
    head_.target = target;
    head_.is_http_1_0 = version == 10;
  }

  void on_response_impl(int status, Text /*reason*/, int /*version*/, error_code& /*error*/) override {
    head_.status = status;
  }

  void on_field_impl(http::field field, Text name, Text value, error_code& error) override {
    // With any other transfer coding, Beast would assume that there is no body, and parse the body as the next request.
    if (field == http::field::transfer_encoding && !same_name(value, "chunked"))
      error = http::error::bad_transfer_encoding;
    if (!this->is_header_done()) head_.fields.emplace_back(lower_case(name), value);
  }

  void on_header_impl(error_code& /*error*/) override {}
  void on_body_init_impl(const boost::optional<uint64_t>& /*length*/, error_code& /*error*/) override {}
  void on_chunk_header_impl(uint64_t /*size*/, Text /*extensions*/, error_code& /*error*/) override {}
  void on_finish_impl(error_code& /*error*/) override {}

  size_t on_body_impl(Text bytes, error_code& /*error*/) override {
    const size_t count = std::min(bytes.size(), owner_.body_room);
    if (owner_.body != nullptr) owner_.body = std::copy_n(bytes.data(), count, owner_.body);
    owner_.body_room -= count;
    return count;
  }

  size_t on_chunk_body_impl(uint64_t /*left*/, Text bytes, error_code& error) override {
    return on_body_impl(bytes, error);
  }

  MessageReader::Parser& owner_;
  MessageHead& head_;
};

[[noreturn]] void refuse_long_head() {
  throw Error(sqlstate::program_limit_exceeded, "the HTTP header is longer than {} bytes", max_head_bytes);
}

[[noreturn]] void refuse_early_end() {
  throw Error(connection_failure, "the connection was closed in the middle of a message");
}

template <bool is_request>
class ParserOf final : public MessageReader::Parser {
 public:
  void restart() override {
    events_.emplace(*this);
    head.fields.clear();
  }

  size_t put(std::string_view bytes) override {
    const bool had_head = has_head();
    error_code error;
    const size_t used = events_->put(boost::asio::const_buffer(bytes.data(), bytes.size()), error);
    if (error == http::error::header_limit) refuse_long_head();
    if (error && error != http::error::need_more) {
      head.keep_alive = false;
      throw Error(sqlstate::protocol_violation, "the message is not valid HTTP: {}", error.message());
    }
    if (!had_head && has_head()) {
      head.keep_alive = events_->keep_alive();
      head.content_length.reset();
      if (const auto length = events_->content_length()) head.content_length = *length;
    }
    return used;
  }

  void put_end() override {
    if (!has_head() || !events_->need_eof()) refuse_early_end();
    error_code error;
    events_->put_eof(error);
  }

  bool has_head() const override { return events_->is_header_done(); }
  bool is_done() const override { return events_->is_done(); }

 private:
  std::optional<Events<is_request>> events_;
};

}  // namespace

const std::string* MessageHead::find(std::string_view name) const {
  const auto found = std::ranges::find(fields, name, &NamedValues::value_type::first);
  return found == fields.end() ? nullptr : &found->second;
}

std::string_view MessageHead::operator[](std::string_view name) const {
  const std::string* value = find(name);
  return value == nullptr ? std::string_view() : *value;
}

MessageReader::MessageReader(Socket& socket, Kind kind) : socket_(socket), buffer_(size_t{8} << 10) {
  if (kind == Kind::Request) {
    parser_ = std::make_unique<ParserOf<true>>();
  } else {
    parser_ = std::make_unique<ParserOf<false>>();
  }
}

MessageReader::~MessageReader() = default;

bool MessageReader::receive() {
  constexpr size_t largest_buffer = 4 * max_head_bytes;
  const size_t kept = unparsed_.size();
  if (kept > max_head_bytes) refuse_long_head();
  const bool was_filled = unparsed_.end() == buffer_.data() + buffer_.size();
  if (kept > 0) std::memmove(buffer_.data(), unparsed_.data(), kept);
  if (was_filled && buffer_.size() < largest_buffer) buffer_.resize(2 * buffer_.size());
  unparsed_ = {buffer_.data(), kept};
  unparsed_ = {buffer_.data(), kept + socket_.read_some(buffer_.data() + kept, buffer_.size() - kept)};
  return unparsed_.size() > kept;
}

bool MessageReader::parse() {
  const size_t used = unparsed_.empty() ? 0 : parser_->put(unparsed_);
  unparsed_.remove_prefix(used);
  return used > 0;
}

bool MessageReader::wait_for_message() {
  return !unparsed_.empty() || receive();
}

const MessageHead& MessageReader::read_head() {
  parser_->restart();
  size_t bytes = 0;
  while (!parser_->has_head()) {
    const size_t before = unparsed_.size();
    if (!parse() && !receive()) refuse_early_end();
    bytes += before - std::min(before, unparsed_.size());
    if (bytes > max_head_bytes) refuse_long_head();
  }
  return parser_->head;
}

size_t MessageReader::read_body(char* buffer, size_t capacity) {
  parser_->body = buffer;
  parser_->body_room = capacity;
  while (!parser_->is_done() && parser_->body_room > 0) {
    if (parse()) continue;
    if (parser_->body_room < capacity) break;
    if (!receive()) parser_->put_end();
  }
  return capacity - parser_->body_room;
}

bool MessageReader::skip_arrived_body() {
  parser_->body = nullptr;
  parser_->body_room = std::numeric_limits<size_t>::max();
  try {
    while (!parser_->is_done() && parse()) {
    }
  } catch (const Error&) {
    return false;
  }
  return parser_->is_done();
}

std::string_view reason_for(int status) {
  return http::obsolete_reason(static_cast<http::status>(status));
}

}  // namespace coppice::server

#include "server/postgres/channel.h"

#include <algorithm>

namespace coppice::server {

bool Channel::wait(std::optional<std::chrono::milliseconds> limit) {
  if (body_.capacity() > piece_bytes) body_ = TrackedVector<char>();
  if (!unread_.empty()) return true;
  std::optional<Socket::Deadline> deadline;
  if (limit) deadline.emplace(socket_, *limit);
  unread_ = {buffer_.data(), socket_.read_some(buffer_.data(), buffer_.size())};
  return !unread_.empty();
}

void Channel::receive(char* place, size_t count) {
  std::optional<Socket::Deadline> deadline;
  while (count > 0) {
    if (unread_.empty()) {
      if (!deadline) deadline.emplace(socket_, timeout_);
      unread_ = {buffer_.data(), socket_.read_some(buffer_.data(), buffer_.size())};
      if (unread_.empty()) throw Error(connection_failure, "the connection was closed in the middle of a message");
    }
    const size_t taken = unread_.copy(place, count);
    unread_.remove_prefix(taken);
    place += taken;
    count -= taken;
  }
}

Channel::Message Channel::read(size_t limit) {
  char type = 0;
  receive(&type, 1);
  return {type, read_untyped(limit)};
}

std::string_view Channel::read_untyped(size_t limit) {
  std::array<char, 4> prefix;
  receive(prefix.data(), prefix.size());
  const size_t length = pg::FieldReader({prefix.data(), prefix.size()}).number<uint32_t>() - prefix.size();
  if (length > limit) throw Error(sqlstate::protocol_violation, "a message must have from 4 to {} bytes", limit);
  // Allocate as bytes arrive rather than trusting the announced length.
  for (body_.clear(); body_.size() < length;) {
    const size_t count = std::min(length - body_.size(), piece_bytes);
    try {
      body_.resize(body_.size() + count);
    } catch (const Error& error) {
      throw Error(sqlstate::protocol_violation, "a message could not be read: {}", error.what());
    }
    receive(body_.data() + body_.size() - count, count);
  }
  return {body_.data(), body_.size()};
}

void Channel::flush() {
  std::string& bytes = out_.bytes();
  for (size_t sent = 0; sent < bytes.size(); sent += 2 * piece_bytes) {
    const Socket::Deadline deadline(socket_, timeout_);
    socket_.write_all(std::string_view(bytes).substr(sent, 2 * piece_bytes));
  }
  bytes.clear();
  if (bytes.capacity() > 4 * piece_bytes) bytes.shrink_to_fit();
}

}  // namespace coppice::server

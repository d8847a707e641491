#include "server/net/connections.h"

#include <unistd.h>

#include "common/runtime/error.h"
#include "server/log.h"

namespace coppice::server {
namespace {

constexpr auto watch_interval = std::chrono::milliseconds(50);

/// How long cancelled work gets to report the error to its client before the connection is closed.
constexpr auto time_to_report = std::chrono::seconds(1);

/// This many connections over the limit are told that the server is full. Any further ones are closed without a reply.
constexpr size_t most_over_limit = 64;

}  // namespace

Connection::Work::Work(Connection& connection, std::function<void()> cancel) : connection_(connection) {
  const std::lock_guard lock(connection_.mutex_);
  connection_.cancel_ = std::move(cancel);
}

Connection::Work::~Work() {
  const std::lock_guard lock(connection_.mutex_);
  connection_.cancel_ = nullptr;
}

Connections::Connections(size_t limit)
    : limit_(limit), watcher_([this](const std::stop_token& stop) { watch(stop); }) {}

Connections::~Connections() {
  drain({});
}

void Connections::adopt(int descriptor, const Protocol& protocol) {
  const std::lock_guard lock(mutex_);
  const bool is_over_limit = open_.size() - over_limit_ >= limit_;
  if (is_over_limit && over_limit_ == most_over_limit) {
    close(descriptor);
    return;
  }
  const auto served = open_.emplace(open_.end(), descriptor, is_over_limit);
  try {
    served->thread = std::jthread([this, served, &protocol] { serve(served, protocol); });
    over_limit_ += is_over_limit ? 1 : 0;
  } catch (const std::system_error& error) {
    open_.erase(served);
    log_error(fmt::format("cannot start a thread for a connection: {}", error.what()));
  }
}

void Connections::serve(std::list<Served>::iterator served, const Protocol& protocol) {
  try {
    protocol(served->connection);
  } catch (const std::exception& error) {
    log_debug(error.what());
  }
  // A thread cannot join itself, so each joins the one that ended before it, after releasing the lock.
  std::jthread previous;
  const std::lock_guard lock(mutex_);
  previous = std::exchange(last_ended_, std::move(served->thread));
  over_limit_ -= served->connection.is_over_limit() ? 1 : 0;
  open_.erase(served);
  if (open_.empty()) changed_.notify_all();
}

void Connections::watch(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!changed_.wait_for(lock, stop, watch_interval, [&] { return stop.stop_requested(); })) {
    const auto now = Socket::Clock::now();
    for (Served& served : open_) watch_one(served.connection, now);
  }
}

void Connections::watch_one(Connection& connection, Socket::Clock::time_point now) const {
  Socket& socket = connection.socket_;
  socket.enforce_deadline(now);
  if (connection.is_closing_ && connection.is_idle_ && !socket.has_unread_bytes()) socket.stop_reading();
  if (now - time_to_report > cancel_at_) socket.stop_reading_and_writing();
  if (now >= cancel_at_) connection.was_canceled_by_shutdown_ = true;
  const std::lock_guard lock(connection.mutex_);
  if (connection.cancel_ && (connection.was_canceled_by_shutdown_ || socket.peer_has_disconnected()))
    connection.cancel_();
}

void Connections::drain(std::chrono::milliseconds grace) {
  std::jthread last;
  std::unique_lock lock(mutex_);
  const auto now = Socket::Clock::now();
  cancel_at_ = now + grace;
  for (Served& served : open_) {
    served.connection.is_closing_ = true;
    watch_one(served.connection, now);
  }
  changed_.wait(lock, [&] { return open_.empty(); });
  last = std::move(last_ended_);
}

size_t Connections::count() const {
  const std::lock_guard lock(mutex_);
  return open_.size() - over_limit_;
}

}  // namespace coppice::server

#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <list>
#include <mutex>
#include <thread>

#include "server/net/socket.h"

namespace coppice::server {

/// One client's connection. It is shared by the thread that serves it and the watcher thread.
class Connection {
 public:
  Connection(int descriptor, bool is_over_limit) : socket_(descriptor), is_over_limit_(is_over_limit) {}

  Socket& socket() { return socket_; }

  /// Returns whether it exceeded the connection limit, and was accepted only to be sent an error.
  bool is_over_limit() const { return is_over_limit_; }

  /// Returns whether the server is stopping. If so, the connection ends after its current request.
  bool is_closing() const { return is_closing_; }

  /// Returns whether its work was cancelled because the shutdown's grace period ran out.
  bool was_canceled_by_shutdown() const { return was_canceled_by_shutdown_; }

  /// An idle connection is waiting for a request, so a shutdown can close it without losing anything.
  void set_idle(bool idle) { is_idle_ = idle; }

  /// Registers `cancel` for the lifetime of this object. It is called if the client disconnects or the shutdown's grace
  /// period runs out. It runs on another thread, and may be called more than once.
  class Work {
   public:
    Work(Connection& connection, std::function<void()> cancel);
    ~Work();

   private:
    Connection& connection_;
  };

 private:
  friend class Connections;

  Socket socket_;
  const bool is_over_limit_;
  std::atomic<bool> is_closing_{false};
  std::atomic<bool> was_canceled_by_shutdown_{false};
  std::atomic<bool> is_idle_{true};
  std::mutex mutex_;  // guards cancel_
  std::function<void()> cancel_;
};

/// Serves each connection on its own thread. A statement thus runs on the thread that read it, with no thread switch. A
/// slow or demanding client delays only itself, and the kernel shares the processors fairly. One more thread, the
/// watcher, enforces deadlines and detects clients that have disconnected.
class Connections {
 public:
  using Protocol = std::function<void(Connection&)>;

  explicit Connections(size_t limit);

  /// Drains with no grace period.
  ~Connections();

  /// Takes ownership of `descriptor`. `protocol` must outlive this object. An exception from it ends only that
  /// connection.
  void adopt(int descriptor, const Protocol& protocol);

  /// Closes idle connections, gives the others `grace` to finish, and then cancels their work. Returns when all have
  /// ended. The listeners must be stopped first.
  void drain(std::chrono::milliseconds grace);

  size_t count() const;

 private:
  struct Served {
    Served(int descriptor, bool is_over_limit) : connection(descriptor, is_over_limit) {}

    Connection connection;
    std::jthread thread;
  };

  void serve(std::list<Served>::iterator served, const Protocol& protocol);
  void watch(const std::stop_token& stop);
  void watch_one(Connection& connection, Socket::Clock::time_point now) const;

  const size_t limit_;
  mutable std::mutex mutex_;  // guards the members below
  std::condition_variable_any changed_;
  std::list<Served> open_;
  size_t over_limit_ = 0;
  std::jthread last_ended_;
  Socket::Clock::time_point cancel_at_ = Socket::Clock::time_point::max();
  std::jthread watcher_;
};

}  // namespace coppice::server

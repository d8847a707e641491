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

/// One client, as the thread that serves it and the thread that watches it both see it.
class Connection {
 public:
  Connection(int descriptor, bool is_surplus) : socket_(descriptor), is_surplus_(is_surplus) {}

  Socket& socket() { return socket_; }

  /// Whether it came past the limit, and is served only to be told so.
  bool is_surplus() const { return is_surplus_; }

  /// Once the server stops, a connection ends with the request that it is serving.
  bool is_closing() const { return is_closing_; }

  /// Whether the stopping server would wait no longer for its work.
  bool was_cut_short() const { return was_cut_short_; }

  /// Whether it waits for a request, so that stopping the server loses nothing.
  void set_idle(bool idle) { is_idle_ = idle; }

  /// While it lives, `cancel` is called, on another thread and maybe often, once the client has gone or the server will
  /// wait no longer.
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
  const bool is_surplus_;
  std::atomic<bool> is_closing_{false};
  std::atomic<bool> was_cut_short_{false};
  std::atomic<bool> is_idle_{true};
  std::mutex mutex_;  // guards cancel_
  std::function<void()> cancel_;
};

/// Gives each connection a thread of its own. So a statement runs where its bytes arrived with no hand-off, a client
/// that is slow or asks for much holds up only itself, and the kernel shares the processors out. One more thread
/// enforces deadlines, and notices clients that have gone.
class Connections {
 public:
  using Protocol = std::function<void(Connection&)>;

  explicit Connections(size_t limit);

  /// As drain(), with no time to finish.
  ~Connections();

  /// Takes over `descriptor`. The protocol must outlive this object; what it throws only ends that connection.
  void adopt(int descriptor, const Protocol& protocol);

  /// Closes idle connections, gives the others `grace` to finish, then cancels their work. Returns when all are gone.
  /// Stop the listeners first.
  void drain(std::chrono::milliseconds grace);

  size_t count() const;

 private:
  struct Served {
    Served(int descriptor, bool is_surplus) : connection(descriptor, is_surplus) {}

    Connection connection;
    std::jthread thread;
  };

  void serve(std::list<Served>::iterator served, const Protocol& protocol);
  void watch(const std::stop_token& stop);
  void watch_one(Connection& connection, Socket::Clock::time_point now) const;

  const size_t limit_;
  mutable std::mutex mutex_;  // guards what follows
  std::condition_variable_any changed_;
  std::list<Served> open_;
  size_t surplus_ = 0;
  std::jthread last_ended_;
  Socket::Clock::time_point cancel_at_ = Socket::Clock::time_point::max();
  std::jthread watcher_;
};

}  // namespace coppice::server

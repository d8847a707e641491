#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "common/runtime/sqlstate.h"
#include "server/net/address.h"
#include "server/net/tls.h"

struct ssl_st;

namespace coppice::server {

/// What a Socket throws when its peer has gone, is too slow, or cannot be reached.
inline constexpr SqlState connection_failure{"08006"};

/// A blocking TCP connection, perhaps under TLS. One thread at a time reads and writes.
///
/// A time limit costs no system call: it is only noted, and another thread's enforce_deadline() breaks the wait.
class Socket {
 public:
  using Clock = std::chrono::steady_clock;

  /// Takes over a connected descriptor.
  explicit Socket(int descriptor);
  ~Socket();

  static std::unique_ptr<Socket> connect(const Address& address);

  void accept_tls(const TlsContext& context);

  /// Throws 28000 unless the certificate is trusted, and is for `host`.
  void connect_tls(const TlsContext& context, const std::string& host);

  /// Waits for at least one byte. Returns 0 once the peer sends no more.
  size_t read_some(char* buffer, size_t capacity);
  void write_all(std::string_view bytes);

  /// Tells the peer that nothing more comes, and discards what it still sends until it closes too. Closing with unread
  /// bytes would reset the connection, and could destroy a reply on its way.
  void linger();

  /// Makes closing a reset, which no peer can take for the end of a whole reply.
  void reset_on_close();

  /// Limits the waits while it lives.
  class Deadline {
   public:
    Deadline(Socket& socket, Clock::duration limit);
    ~Deadline() { socket_.deadline_ = Clock::time_point::max(); }

   private:
    Socket& socket_;
  };

  bool timed_out() const { return timed_out_; }

  // Any thread may call these.
  void enforce_deadline(Clock::time_point now);
  bool peer_has_gone() const;
  bool has_unread_bytes() const;
  void stop_reading() const;
  void stop_reading_and_writing() const;

 private:
  void start_tls(const TlsContext& context);
  void stay_awake_for_request() const;
  [[noreturn]] void fail() const;

  int descriptor_;
  std::unique_ptr<ssl_st, void (*)(ssl_st*)> tls_;
  std::atomic<Clock::time_point> deadline_{Clock::time_point::max()};
  std::atomic<bool> timed_out_{false};
  bool resets_ = false;
  bool has_replied_ = false;
  bool asks_at_once_ = false;
  Clock::time_point replied_at_;
};

}  // namespace coppice::server

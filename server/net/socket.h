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

/// The code of the Error that a Socket throws if its peer has disconnected, is too slow or cannot be reached.
inline constexpr SqlState connection_failure{"08006"};

/// A blocking TCP connection, optionally with TLS. Only one thread at a time may read or write.
///
/// Setting a deadline needs no system call. It is only recorded, and another thread interrupts the wait by calling
/// enforce_deadline().
class Socket {
 public:
  using Clock = std::chrono::steady_clock;

  /// Takes ownership of a connected descriptor.
  explicit Socket(int descriptor);
  ~Socket();

  static std::unique_ptr<Socket> connect(const Address& address);

  void accept_tls(const TlsContext& context);

  /// Throws `invalid_authorization` unless the certificate is trusted and is valid for `host`.
  void connect_tls(const TlsContext& context, const std::string& host);

  /// Blocks until at least one byte is read. Returns 0 once the peer has stopped sending.
  size_t read_some(char* buffer, size_t capacity);
  void write_all(std::string_view bytes);

  /// Shuts down writing, and discards what the peer still sends until it closes too. Closing with unread bytes would
  /// reset the connection, which could destroy a reply in transit.
  void linger();

  /// Makes closing send a TCP reset, so that the peer cannot mistake a partial reply for a complete one.
  void reset_on_close();

  /// Limits how long reads and writes may block during the lifetime of this object.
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
  bool peer_has_disconnected() const;
  bool has_unread_bytes() const;
  void stop_reading() const;
  void stop_reading_and_writing() const;

 private:
  void start_tls(const TlsContext& context);
  void spin_for_request() const;
  [[noreturn]] void fail() const;

  int descriptor_;
  std::unique_ptr<ssl_st, void (*)(ssl_st*)> tls_;
  std::atomic<Clock::time_point> deadline_{Clock::time_point::max()};
  std::atomic<bool> timed_out_{false};
  bool resets_ = false;
  bool has_replied_ = false;
  bool sends_back_to_back_ = false;
  Clock::time_point replied_at_;
};

}  // namespace coppice::server

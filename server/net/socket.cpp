#include "server/net/socket.h"

#include <netdb.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <thread>
#include <utility>

#include "common/runtime/error.h"

namespace coppice::server {
namespace {

constexpr std::chrono::milliseconds short_pause{1};

template <typename T>
void set_option(int descriptor, int level, int name, const T& value) {
  setsockopt(descriptor, level, name, &value, sizeof value);
}

/// Returns a descriptor, or -1 with errno set.
int connect_to(const addrinfo& target) {
  const int descriptor = socket(target.ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (descriptor < 0) return -1;
  set_option(descriptor, SOL_SOCKET, SO_SNDTIMEO, timeval{.tv_sec = 10});
  if (::connect(descriptor, target.ai_addr, target.ai_addrlen) != 0) {
    const int reason = errno == EINPROGRESS ? ETIMEDOUT : errno;
    close(descriptor);
    errno = reason;
    return -1;
  }
  set_option(descriptor, SOL_SOCKET, SO_SNDTIMEO, timeval{});
  return descriptor;
}

bool poll_now(int descriptor, short events) {
  pollfd watched{descriptor, events, 0};
  return poll(&watched, 1, 0) > 0;
}

}  // namespace

Socket::Socket(int descriptor) : descriptor_(descriptor), tls_(nullptr, SSL_free) {
  set_option(descriptor, IPPROTO_TCP, TCP_NODELAY, 1);
  // These settings detect a peer whose machine has disappeared within two minutes.
  set_option(descriptor, SOL_SOCKET, SO_KEEPALIVE, 1);
  set_option(descriptor, IPPROTO_TCP, TCP_KEEPIDLE, 30);
  set_option(descriptor, IPPROTO_TCP, TCP_KEEPINTVL, 10);
}

Socket::~Socket() {
  tls_.reset();
  close(descriptor_);
}

std::unique_ptr<Socket> Socket::connect(const Address& address) {
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int code = getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found)) {
    throw Error(connection_failure, "{}", gai_strerror(code));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> targets(found, freeaddrinfo);
  for (const addrinfo* target = found; target != nullptr; target = target->ai_next) {
    if (const int descriptor = connect_to(*target); descriptor >= 0) return std::make_unique<Socket>(descriptor);
  }
  throw Error(connection_failure, "{}", std::generic_category().message(errno));
}

void Socket::start_tls(const TlsContext& context) {
  tls_.reset(SSL_new(context.get()));
  if (!tls_ || SSL_set_fd(tls_.get(), descriptor_) != 1) throw std::bad_alloc();
}

void Socket::accept_tls(const TlsContext& context) {
  start_tls(context);
  if (SSL_accept(tls_.get()) != 1) fail();
}

void Socket::connect_tls(const TlsContext& context, const std::string& host) {
  start_tls(context);
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(tls_.get()), host.c_str()) != 1) {
    SSL_set1_host(tls_.get(), host.c_str());
    SSL_set_tlsext_host_name(tls_.get(), host.c_str());
  }
  if (SSL_connect(tls_.get()) == 1) return;
  const long verdict = SSL_get_verify_result(tls_.get());
  if (verdict == X509_V_OK) fail();
  ERR_clear_error();
  throw Error(sqlstate::invalid_authorization, "its certificate is not trusted ({})",
              X509_verify_cert_error_string(verdict));
}

/// Waking a sleeping thread on an idle core takes longer than answering a query from a cube. So if a client has been
/// sending requests back to back, poll briefly for the next one. At most one thread of the process does so at a time.
void Socket::spin_for_request() const {
  static std::atomic_flag is_taken;
  if (!sends_back_to_back_ || (tls_ && SSL_has_pending(tls_.get())) || is_taken.test_and_set()) return;
  while (!poll_now(descriptor_, POLLIN) && Clock::now() < replied_at_ + short_pause) std::this_thread::yield();
  is_taken.clear();
}

size_t Socket::read_some(char* buffer, size_t capacity) {
  const bool follows_reply = std::exchange(has_replied_, false);
  if (follows_reply) spin_for_request();
  ssize_t count = 0;
  if (tls_) {
    size_t decrypted = 0;
    const bool ok = SSL_read_ex(tls_.get(), buffer, capacity, &decrypted) == 1;
    count = ok || SSL_get_error(tls_.get(), 0) == SSL_ERROR_ZERO_RETURN ? static_cast<ssize_t>(decrypted) : -1;
  } else {
    count = TEMP_FAILURE_RETRY(recv(descriptor_, buffer, capacity, 0));
  }
  if (count < 0 || timed_out_) fail();
  if (follows_reply) sends_back_to_back_ = Clock::now() < replied_at_ + 2 * short_pause;
  return count;
}

void Socket::write_all(std::string_view bytes) {
  while (!bytes.empty()) {
    ssize_t count = 0;
    if (tls_) {
      size_t encrypted = 0;
      count =
          SSL_write_ex(tls_.get(), bytes.data(), bytes.size(), &encrypted) == 1 ? static_cast<ssize_t>(encrypted) : -1;
    } else {
      count = TEMP_FAILURE_RETRY(send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL));
    }
    if (count < 0) fail();
    bytes.remove_prefix(count);
  }
  has_replied_ = true;
  replied_at_ = Clock::now();
}

void Socket::fail() const {
  const std::string reason = tls_ ? take_tls_failure() : std::generic_category().message(errno);
  throw Error(connection_failure, "the connection failed: {}",
              timed_out_ ? "the client was too slow (--client-timeout)" : reason);
}

void Socket::linger() {
  if (resets_) return;
  const Deadline deadline(*this, std::chrono::seconds(5));
  if (tls_) {
    SSL_shutdown(tls_.get());
    ERR_clear_error();
  }
  shutdown(descriptor_, SHUT_WR);
  std::array<char, 65536> discarded;
  while (!timed_out_ && recv(descriptor_, discarded.data(), discarded.size(), 0) > 0) {
  }
}

void Socket::reset_on_close() {
  resets_ = true;
  set_option(descriptor_, SOL_SOCKET, SO_LINGER, ::linger{.l_onoff = 1, .l_linger = 0});
}

Socket::Deadline::Deadline(Socket& socket, Clock::duration limit) : socket_(socket) {
  socket_.deadline_ = Clock::now() + limit;
}

void Socket::enforce_deadline(Clock::time_point now) {
  if (now < deadline_.load()) return;
  // The first call interrupts a read but still allows an error reply. The second also interrupts a write.
  if (timed_out_.exchange(true)) {
    stop_reading_and_writing();
  } else {
    stop_reading();
  }
}

bool Socket::peer_has_disconnected() const {
  return poll_now(descriptor_, POLLRDHUP);
}

bool Socket::has_unread_bytes() const {
  return poll_now(descriptor_, POLLIN);
}

void Socket::stop_reading() const {
  shutdown(descriptor_, SHUT_RD);
}

void Socket::stop_reading_and_writing() const {
  shutdown(descriptor_, SHUT_RDWR);
}

}  // namespace coppice::server

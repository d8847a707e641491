#include "server/net/listener.h"

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <thread>

#include "common/runtime/error.h"

namespace coppice::server {

using boost::asio::ip::tcp;
using boost::system::error_code;

struct Listener::State {
  void accept_next() {
    acceptor.async_wait(tcp::acceptor::wait_read, [this](const error_code& /*error*/) {
      // Accept on the raw descriptor, because the connection never belongs to this io_context.
      const int descriptor = accept4(acceptor.native_handle(), nullptr, nullptr, SOCK_CLOEXEC);
      if (descriptor >= 0) {
        adopt(descriptor);
      } else if (errno == EMFILE || errno == ENFILE || errno == ENOMEM || errno == ENOBUFS) {
        std::this_thread::sleep_for(std::chrono::milliseconds(50));
      }
      accept_next();
    });
  }

  boost::asio::io_context context{1};
  tcp::acceptor acceptor{context};
  Address address;
  std::function<void(int)> adopt;
  std::jthread thread;
};

Listener::Listener(const Address& address, bool has_tokens, std::string_view option)
    : state_(std::make_unique<State>()) {
  try {
    const auto found = tcp::resolver(state_->context).resolve(address.host, std::to_string(address.port));
    const tcp::endpoint wanted = found.begin()->endpoint();
    if (!has_tokens && !wanted.address().is_loopback()) {
      throw Error(sqlstate::invalid_parameter_value, "other machines can reach {}, so it needs --token or --read-token",
                  address.text());
    }
    state_->acceptor = tcp::acceptor(state_->context, wanted);
    state_->acceptor.non_blocking(true);
    state_->address = {address.host, state_->acceptor.local_endpoint().port()};
  } catch (const boost::system::system_error& error) {
    const bool in_use = error.code() == boost::asio::error::address_in_use;
    throw Error(in_use ? sqlstate::object_in_use : sqlstate::invalid_parameter_value,
                "cannot listen on {}: {}; {}choose another address with {}", address.text(), error.code().message(),
                in_use ? "stop the program that has it, or " : "", option);
  }
}

Listener::~Listener() {
  state_->context.stop();
}

void Listener::start(std::function<void(int)> adopt) {
  state_->adopt = std::move(adopt);
  state_->accept_next();
  state_->thread = std::jthread([&context = state_->context] { context.run(); });
}

Address Listener::address() const {
  return state_->address;
}

}  // namespace coppice::server

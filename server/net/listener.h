#pragma once

#include <functional>
#include <memory>

#include "server/net/address.h"

namespace coppice::server {

/// A listening TCP port, with a thread that accepts its connections and does nothing else.
class Listener {
 public:
  /// Binds the port; connections wait until start(). Throws 55006 where it is in use, and 22023 for an address that
  /// this machine does not have. One other than loopback is refused, before it is bound, unless `has_tokens`. Errors
  /// name `option`.
  Listener(const Address& address, bool has_tokens, std::string_view option);

  /// Closes the port.
  ~Listener();

  /// `adopt` takes over the descriptor of each connection. It must not wait.
  void start(std::function<void(int descriptor)> adopt);

  /// With the port that was picked for 0.
  Address address() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace coppice::server

#pragma once

#include <functional>
#include <memory>

#include "server/net/address.h"

namespace coppice::server {

/// A listening TCP port, with a thread that accepts its connections and does nothing else.
class Listener {
 public:
  /// Binds the port. Connections are queued until start(). Unless `has_tokens`, an address other than loopback is
  /// rejected before it is bound. Throws `object_in_use` if the port is taken, and `invalid_parameter_value` for an
  /// address that this machine does not have. Error messages name `option`.
  Listener(const Address& address, bool has_tokens, std::string_view option);

  /// Closes the port.
  ~Listener();

  /// Starts accepting. `adopt` takes ownership of each connection's descriptor, and must not block.
  void start(std::function<void(int descriptor)> adopt);

  /// Returns the bound address. If port 0 was requested, it has the port that the system chose.
  Address address() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace coppice::server

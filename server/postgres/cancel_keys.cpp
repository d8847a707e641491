#include "server/postgres/cancel_keys.h"

#include "server/auth/scram.h"

namespace coppice::server {

CancelKeys::Holder::Holder(CancelKeys& keys) : keys_(keys) {
  const std::lock_guard lock(keys_.mutex_);
  do {
    key_ = random_bytes(8);
    // Clients read the first half as a process id, so it must be positive.
    key_.front() &= 0x7f;
  } while (!keys_.actions_.emplace(key_, nullptr).second);
}

CancelKeys::Holder::~Holder() {
  const std::lock_guard lock(keys_.mutex_);
  keys_.actions_.erase(key_);
}

void CancelKeys::Holder::set_action(std::function<void()> cancel) {
  const std::lock_guard lock(keys_.mutex_);
  keys_.actions_[key_] = std::move(cancel);
}

void CancelKeys::cancel(std::string_view key) {
  const std::lock_guard lock(mutex_);
  if (const auto found = actions_.find(key); found != actions_.end() && found->second) found->second();
}

}  // namespace coppice::server

#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

namespace coppice::server {

/// The secret keys with which one connection can cancel the work of another. Thread-safe.
class CancelKeys {
 public:
  /// Owns one key for its lifetime.
  class Holder {
   public:
    explicit Holder(CancelKeys& keys);
    Holder(const Holder&) = delete;
    ~Holder();

    /// Eight bytes, as BackendKeyData and CancelRequest carry them.
    const std::string& key() const { return key_; }

    /// Sets what a cancel request does. Once this returns, the previous action will not be called again.
    void set_action(std::function<void()> cancel);

   private:
    CancelKeys& keys_;
    std::string key_;
  };

  void cancel(std::string_view key);

 private:
  std::mutex mutex_;
  std::map<std::string, std::function<void()>, std::less<>> actions_;
};

}  // namespace coppice::server

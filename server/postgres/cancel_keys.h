#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

namespace coppice::server {

/// The secrets by which a second connection cancels the work of a first. Any thread may use it.
class CancelKeys {
 public:
  /// Holds a key for as long as it lives.
  class Holder {
   public:
    explicit Holder(CancelKeys& keys);
    Holder(const Holder&) = delete;
    ~Holder();

    /// Eight bytes, as BackendKeyData and CancelRequest carry them.
    const std::string& key() const { return key_; }

    /// What a request does from now on. It is never called once this has returned with another.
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

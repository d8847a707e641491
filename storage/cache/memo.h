#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <typeindex>
#include <utility>

namespace coppice::inline common {

/// Results derived from an immutable object, kept with it so that they die with it. A copy starts empty, because an
/// object is copied only to be changed.
class Memo {
 public:
  Memo() = default;
  Memo(const Memo& /*other*/) {}
  Memo& operator=(const Memo& other) {
    if (this != &other) entries_.clear();
    return *this;
  }

  /// The `T` under `key`, made by `T make()` on first use. Threads that race may each make one; the first is kept.
  template <typename T, typename Make>
  std::shared_ptr<const T> get(uint64_t key, Make make) const {
    const Key entry{typeid(T), key};
    {
      const std::lock_guard lock(mutex_);
      if (const auto it = entries_.find(entry); it != entries_.end())
        return std::static_pointer_cast<const T>(it->second);
    }
    const std::shared_ptr<const void> made = std::make_shared<const T>(make());
    const std::lock_guard lock(mutex_);
    return std::static_pointer_cast<const T>(entries_.emplace(entry, made).first->second);
  }

 private:
  using Key = std::pair<std::type_index, uint64_t>;
  mutable std::mutex mutex_;
  mutable std::map<Key, std::shared_ptr<const void>> entries_;
};

}  // namespace coppice::inline common

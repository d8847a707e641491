#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <typeindex>

#include "storage/cache/cache.h"

namespace coppice::storage {

/// Memoizes results that are derived from one immutable object, such as a table's sample or its key index. The results
/// are kept in the cache, which may evict them at any time, and are removed when the Memo is destroyed. Thread-safe.
///
/// A copy starts empty, because the owning object is copied only in order to be changed.
class Memo {
 public:
  /// Without a cache, results are kept for the lifetime of this object.
  Memo() = default;
  explicit Memo(std::shared_ptr<Cache> cache) : cache_(std::move(cache)) {}
  Memo(const Memo& other) : cache_(other.cache_) {}
  Memo& operator=(const Memo& other);
  ~Memo() { clear(); }

  /// Returns the `T` stored under `key`. If there is none, calls `make()`, which must return a `T` or a shared pointer
  /// to one. `T::bytes()` must return the memory that it holds. Racing threads may each call `make`, and the first
  /// result is kept. An evicted result is still found while anyone holds it.
  template <typename T, typename Make>
  std::shared_ptr<const T> get(std::string key, Make make) const {
    Key entry{typeid(T), std::move(key)};
    if (auto found = find(entry)) return std::static_pointer_cast<const T>(std::move(found));
    std::shared_ptr<const T> made;
    if constexpr (std::is_same_v<decltype(make()), T>) {
      made = std::make_shared<const T>(make());
    } else {
      made = make();
    }
    return std::static_pointer_cast<const T>(insert(std::move(entry), made, sizeof(T) + made->bytes()));
  }

  template <typename T, typename Make>
  std::shared_ptr<const T> get(uint64_t key, Make make) const {
    return get<T>(std::string(reinterpret_cast<const char*>(&key), sizeof key), make);
  }

 private:
  using Key = std::pair<std::type_index, std::string>;
  struct Entry {
    CacheSlot slot;
    std::weak_ptr<const void> alive;
    std::shared_ptr<const void> kept;  ///< set only if there is no cache
    size_t bytes = 0;
  };

  std::shared_ptr<const void> find(const Key& key) const;
  std::shared_ptr<const void> insert(Key key, std::shared_ptr<const void> result, size_t bytes) const;
  void clear();

  std::shared_ptr<Cache> cache_;
  mutable std::mutex mutex_;  // Guards the next two, and is taken before the cache's own.
  mutable std::map<Key, Entry> entries_;
  mutable size_t next_sweep_ = 0;
};

}  // namespace coppice::storage

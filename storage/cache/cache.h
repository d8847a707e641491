#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string_view>
#include <thread>
#include <vector>

namespace coppice::storage {

enum class CacheKind : uint8_t { Block, Bitmap, CubePage, KeyIndex, Derived };
inline constexpr size_t cache_kind_count = 5;

/// One row of system.cache.
struct CacheStatistics {
  std::string_view kind;  ///< "blocks", "bitmaps", "cube pages", "primary keys" or "derived"
  uint64_t entries = 0;
  uint64_t bytes = 0;
  uint64_t pinned_bytes = 0;
  uint64_t hits = 0;
  uint64_t misses = 0;
  uint64_t evictions = 0;
};

/// The cache entry of one object. It is owned by whatever can recreate that object, so a hit touches only the slot. The
/// owner must call Cache::forget before the slot is destroyed.
class CacheSlot {
 public:
  /// Returns the object, or null if it is not cached.
  std::shared_ptr<const void> find() {
    const std::lock_guard guard(lock_);
    if (object_) {
      ++hits_;
      referenced_ = true;
    }
    return object_;
  }

  bool is_filled() const { return filled_.load(std::memory_order_relaxed); }

 private:
  friend class Cache;

  /// The lock is held for only a few instructions, so spinning is cheaper than a mutex.
  class SpinLock {
   public:
    void lock() {
      while (held_.exchange(true, std::memory_order_acquire)) std::this_thread::yield();
    }
    void unlock() { held_.store(false, std::memory_order_release); }

   private:
    std::atomic<bool> held_{false};
  };

  // Guarded by lock_.
  std::shared_ptr<const void> object_;
  uint64_t hits_ = 0;
  bool referenced_ = false;
  SpinLock lock_;

  // Changed under the cache's mutex.
  std::atomic<bool> filled_{false};
  bool pinned_ = false;
  CacheKind kind_ = CacheKind::Block;
  size_t bytes_ = 0;
  CacheSlot* previous_ = nullptr;
  CacheSlot* next_ = nullptr;
};

/// Caches blocks, bitmaps, cube pages and data derived from them under one byte budget, with CLOCK eviction. It also
/// evicts when the process nears its memory limit. An evicted object stays alive while a query holds it. Thread-safe.
class Cache {
 public:
  explicit Cache(size_t budget);

  size_t budget() const { return budget_; }

  /// Pinned objects are evicted only if together they exceed this size, or if queries need the memory.
  size_t pin_budget() const { return budget_ / 2; }

  /// Puts `object` in `slot` and returns it, or returns the object that another thread put there first. If the
  /// object is kept, its bytes pass from the caller's reservation to the cache.
  std::shared_ptr<const void> insert(CacheSlot& slot, CacheKind kind, std::shared_ptr<const void> object, size_t bytes);

  /// The pin belongs to the slot, so it may be set before the object is loaded.
  void set_pinned(CacheSlot& slot, bool pinned);

  /// Removes the slot's object, if any, from the cache.
  void forget(CacheSlot& slot);

  /// Evicts everything, pinned or not.
  void clear();

  std::array<CacheStatistics, cache_kind_count> statistics() const;

 private:
  using Evicted = std::vector<std::shared_ptr<const void>>;

  void reclaim(size_t bytes);
  void evict_down_to(size_t bytes, size_t pinned_bytes, Evicted& evicted);
  std::shared_ptr<const void> unlink(CacheSlot& slot);

  const size_t budget_;
  mutable std::mutex mutex_;  // guards the fields below, and is taken before a slot's lock
  CacheSlot* hand_ = nullptr;
  size_t bytes_ = 0;
  size_t pinned_bytes_ = 0;
  std::array<CacheStatistics, cache_kind_count> statistics_;
  std::shared_ptr<void> reclaimer_;
};

}  // namespace coppice::storage

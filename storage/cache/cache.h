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

/// The place of one cacheable object, kept by whatever can make that object again. A hit touches nothing but the slot.
/// Its owner calls Cache::forget before it dies.
class CacheSlot {
 public:
  /// Null where it is not cached.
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

  /// It is held for a few instructions, so a mutex would cost more than the wait.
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

/// One byte budget for blocks, bitmaps, cube pages and all that is derived from them, with CLOCK eviction. It also
/// gives memory back when the process nears its limit. An evicted object lives on while a query holds it. Any thread
/// may use it.
class Cache {
 public:
  explicit Cache(size_t budget);

  size_t budget() const { return budget_; }

  /// Pinned objects stay while they take no more than this, and while queries do not need the memory.
  size_t pin_budget() const { return budget_ / 2; }

  /// Puts `object` in `slot` and returns it, or returns the object that another thread put there first. If the
  /// object is kept, its bytes pass from the caller's reservation to the cache.
  std::shared_ptr<const void> insert(CacheSlot& slot, CacheKind kind, std::shared_ptr<const void> object, size_t bytes);

  /// The mark belongs to the slot, so it may be set before the object is read.
  void set_pinned(CacheSlot& slot, bool pinned);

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
  mutable std::mutex mutex_;  // guards what follows, and is taken before a slot's lock
  CacheSlot* hand_ = nullptr;
  size_t bytes_ = 0;
  size_t pinned_bytes_ = 0;
  std::array<CacheStatistics, cache_kind_count> statistics_;
  std::shared_ptr<void> reclaimer_;
};

}  // namespace coppice::storage

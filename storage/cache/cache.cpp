#include "storage/cache/cache.h"

#include <algorithm>
#include <utility>

#include "common/runtime/memory.h"

namespace coppice::storage {

Cache::Cache(size_t budget)
    : budget_(budget),
      statistics_{{{"blocks"}, {"bitmaps"}, {"cube pages"}, {"primary keys"}, {"derived"}}},
      reclaimer_(add_memory_reclaimer([this](size_t bytes) { reclaim(bytes); })) {}

// In the functions below, `evicted` is declared before the lock, so that objects are freed after it is released.

std::shared_ptr<const void> Cache::insert(CacheSlot& slot, CacheKind kind, std::shared_ptr<const void> object,
                                          size_t bytes) {
  MemoryReservation* const maker = MemoryScope::current();
  const MemoryScope unowned(nullptr);
  Evicted evicted;
  const std::lock_guard lock(mutex_);
  CacheStatistics& statistics = statistics_[static_cast<size_t>(kind)];
  ++statistics.misses;
  if (slot.is_filled()) {
    const std::lock_guard guard(slot.lock_);
    return slot.object_;
  }
  if (bytes > budget_) return object;
  evict_down_to(budget_ - bytes, pin_budget(), evicted);
  if (bytes_ + bytes > budget_) return object;

  if (maker != nullptr) maker->add(-static_cast<int64_t>(bytes));
  slot.kind_ = kind;
  slot.bytes_ = bytes;
  // Insert just behind the clock hand, so that the object has a full revolution in which to be used again.
  slot.next_ = hand_ != nullptr ? hand_ : &slot;
  slot.previous_ = hand_ != nullptr ? hand_->previous_ : &slot;
  slot.next_->previous_ = &slot;
  slot.previous_->next_ = &slot;
  hand_ = slot.next_;
  bytes_ += bytes;
  if (slot.pinned_) pinned_bytes_ += bytes;
  slot.filled_ = true;
  const std::lock_guard guard(slot.lock_);
  slot.object_ = object;
  slot.referenced_ = false;
  return object;
}

void Cache::set_pinned(CacheSlot& slot, bool pinned) {
  const std::lock_guard lock(mutex_);
  if (std::exchange(slot.pinned_, pinned) == pinned || !slot.is_filled()) return;
  pinned_bytes_ = pinned ? pinned_bytes_ + slot.bytes_ : pinned_bytes_ - slot.bytes_;
}

void Cache::forget(CacheSlot& slot) {
  std::shared_ptr<const void> evicted;
  const std::lock_guard lock(mutex_);
  if (slot.is_filled()) evicted = unlink(slot);
}

void Cache::clear() {
  Evicted evicted;
  const std::lock_guard lock(mutex_);
  while (hand_ != nullptr) evicted.push_back(unlink(*hand_));
}

std::array<CacheStatistics, cache_kind_count> Cache::statistics() const {
  const std::lock_guard lock(mutex_);
  auto result = statistics_;
  for (CacheSlot* slot = hand_; slot != nullptr; slot = slot->next_ == hand_ ? nullptr : slot->next_) {
    CacheStatistics& statistics = result[static_cast<size_t>(slot->kind_)];
    ++statistics.entries;
    statistics.bytes += slot->bytes_;
    if (slot->pinned_) statistics.pinned_bytes += slot->bytes_;
    const std::lock_guard guard(slot->lock_);
    statistics.hits += slot->hits_;
  }
  return result;
}

void Cache::reclaim(size_t bytes) {
  Evicted evicted;
  const std::lock_guard lock(mutex_);
  const size_t target = bytes_ - std::min(bytes, bytes_);
  evict_down_to(target, std::min(target, pin_budget()), evicted);
}

void Cache::evict_down_to(size_t bytes, size_t pinned_bytes, Evicted& evicted) {
  // Readers can set reference bits as fast as the hand clears them, so second chances end after one revolution.
  const size_t revolution = bytes_;
  size_t passed = 0;
  while (bytes_ > bytes && (bytes_ > pinned_bytes_ || pinned_bytes_ > pinned_bytes)) {
    CacheSlot& slot = *hand_;
    bool stays = slot.pinned_ && pinned_bytes_ <= pinned_bytes;
    if (!stays) {
      const std::lock_guard guard(slot.lock_);
      stays = std::exchange(slot.referenced_, false) && passed < revolution;
    }
    passed += slot.bytes_;
    if (stays) {
      hand_ = slot.next_;
    } else {
      ++statistics_[static_cast<size_t>(slot.kind_)].evictions;
      evicted.push_back(unlink(slot));
    }
  }
}

std::shared_ptr<const void> Cache::unlink(CacheSlot& slot) {
  if (hand_ == &slot) hand_ = slot.next_ == &slot ? nullptr : slot.next_;
  slot.previous_->next_ = slot.next_;
  slot.next_->previous_ = slot.previous_;
  bytes_ -= slot.bytes_;
  if (slot.pinned_) pinned_bytes_ -= slot.bytes_;
  slot.filled_ = false;
  const std::lock_guard guard(slot.lock_);
  statistics_[static_cast<size_t>(slot.kind_)].hits += std::exchange(slot.hits_, 0);
  return std::move(slot.object_);
}

}  // namespace coppice::storage

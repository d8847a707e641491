#include "storage/cache/memo.h"

namespace coppice::storage {

Memo& Memo::operator=(const Memo& other) {
  if (this == &other) return *this;
  clear();
  cache_ = other.cache_;
  return *this;
}

std::shared_ptr<const void> Memo::find(const Key& key) const {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(key);
  if (found == entries_.end()) return nullptr;
  Entry& entry = found->second;
  if (auto cached = entry.slot.find()) return cached;
  auto alive = entry.alive.lock();
  return alive && cache_ ? cache_->insert(entry.slot, CacheKind::Derived, std::move(alive), entry.bytes) : alive;
}

std::shared_ptr<const void> Memo::insert(Key key, std::shared_ptr<const void> result, size_t bytes) const {
  const std::lock_guard lock(mutex_);
  if (entries_.size() >= next_sweep_) {
    // Keys can be any combination of columns, so the entries of evicted results must not pile up.
    std::erase_if(entries_, [](const auto& entry) { return entry.second.alive.expired(); });
    next_sweep_ = 2 * entries_.size() + 16;
  }
  bytes += sizeof(Entry) + key.second.size();
  Entry& entry = entries_[std::move(key)];
  if (auto earlier = entry.alive.lock()) return earlier;
  entry.alive = result;
  entry.bytes = bytes;
  return cache_ ? cache_->insert(entry.slot, CacheKind::Derived, std::move(result), bytes)
                : entry.kept = std::move(result);
}

void Memo::clear() {
  for (auto& [key, entry] : entries_) {
    if (cache_) cache_->forget(entry.slot);
  }
  entries_.clear();
}

}  // namespace coppice::storage

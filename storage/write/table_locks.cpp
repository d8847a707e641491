#include "storage/write/table_locks.h"

#include <algorithm>

namespace coppice::storage {

TableLocks::Guard::Guard(TableLocks& locks, std::vector<Key> keys, const QueryContext& context)
    : locks_(locks), keys_(std::move(keys)) {
  std::unique_lock lock(locks_.mutex_);
  locks_.queue_.push_back(this);
  try {
    while (!turn_.wait_for(lock, std::chrono::milliseconds(20), [&] { return is_first(); })) context.check();
  } catch (...) {
    leave();
    throw;
  }
}

TableLocks::Guard::~Guard() {
  const std::lock_guard lock(locks_.mutex_);
  leave();
}

bool TableLocks::Guard::is_first() const {
  for (const Guard* earlier : locks_.queue_) {
    if (earlier == this) break;
    if (std::ranges::find_first_of(keys_, earlier->keys_) != keys_.end()) return false;
  }
  return true;
}

void TableLocks::Guard::leave() {
  locks_.queue_.remove(this);
  for (Guard* waiter : locks_.queue_) {
    if (waiter->is_first()) waiter->turn_.notify_one();
  }
}

}  // namespace coppice::storage

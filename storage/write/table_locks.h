#pragma once

#include <condition_variable>
#include <cstdint>
#include <list>
#include <mutex>
#include <vector>

#include "common/runtime/query_context.h"
#include "storage/catalog/ids.h"

namespace coppice::storage {

/// Exclusive locks, granted in request order. A holder acquires all the locks that it needs at once, so there is no
/// deadlock.
class TableLocks {
 public:
  /// A table's id, which locks its rows, or the result of compaction_of.
  using Key = uint64_t;

  /// The lock that is held for a whole compaction. Its holder may also lock the table's rows. Nobody may take the two
  /// in the opposite order.
  static Key compaction_of(TableId table) { return Key{1} << 32 | table; }

  class Guard {
   public:
    /// Waits for all the locks. Throws `query_canceled` if the query is cancelled or times out meanwhile.
    Guard(TableLocks& locks, std::vector<Key> keys, const QueryContext& context);
    Guard(const Guard&) = delete;
    Guard& operator=(const Guard&) = delete;
    ~Guard();

   private:
    bool is_first() const;
    void leave();

    TableLocks& locks_;
    std::vector<Key> keys_;
    std::condition_variable turn_;
  };

 private:
  std::mutex mutex_;
  std::list<Guard*> queue_;  // holders and waiters, oldest first
};

}  // namespace coppice::storage

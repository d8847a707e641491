#pragma once

#include <condition_variable>
#include <cstdint>
#include <list>
#include <mutex>
#include <vector>

#include "common/runtime/query_context.h"
#include "storage/catalog/ids.h"

namespace coppice::storage {

/// Exclusive locks, granted in the order of asking. A holder takes all that it needs at once, so none can deadlock.
class TableLocks {
 public:
  /// A table's id for its rows, or one of these.
  using Key = uint64_t;

  /// For a whole compaction. Its holder may go on to ask for the table's rows; nobody asks the other way round.
  static Key compaction_of(TableId table) { return Key{1} << 32 | table; }

  class Guard {
   public:
    /// Throws 57014 where the activity ends while it waits.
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

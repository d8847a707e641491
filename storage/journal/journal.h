#pragma once

#include <condition_variable>
#include <cstdint>
#include <list>
#include <memory>
#include <mutex>
#include <span>

#include "storage/journal/durable_state.h"

namespace coppice::storage {

/// Orders commits, and makes them durable by group commit, so that several share one sync.
///
/// A commit first becomes the *head*, on which the next writer builds. Once it is synced, it becomes the snapshot that
/// readers get. If a sync fails, every commit that is not yet durable fails, and the head reverts to the durable state.
/// Thread-safe.
class Journal {
 public:
  struct Head {
    SnapshotPtr snapshot;
    uint64_t failures = 0;  ///< failed syncs so far; if this has changed, `snapshot` may hold undone commits
  };

  struct Group;
  using Ticket = std::shared_ptr<Group>;

  explicit Journal(std::shared_ptr<Folder> folder);

  SnapshotPtr snapshot() const;
  Head head() const;

  /// Applies `edits`, which turn `base` into `result`, to the head. If the head has moved on from `base`, they are
  /// applied to it again. If there are no edits, the ticket waits for `base` to become durable.
  Ticket submit(const Head& base, SnapshotPtr result, std::span<const Edit> edits);

  /// Waits until the ticket's commit is durable and visible. Throws if it could not be written.
  void await(const Ticket& ticket);

  /// Submits one edit and waits for it. The edit must check its own preconditions, since it is applied to the current
  /// head.
  void commit(const Edit& edit);

  void write_manifest();

  /// Returns the latest snapshot. While `pin` is alive, horizon() does not pass the table's version in that snapshot,
  /// or the version that any of its cubes covers.
  SnapshotPtr pin_history(TableId table, std::shared_ptr<const void>& pin);

  /// Returns the table version at or before which no cube, built or being built, needs the record of deletions.
  uint64_t horizon(TableId table) const;

 private:
  struct HistoryPin {
    TableId table = 0;
    uint64_t version = 0;
  };

  Ticket enqueue(const Head* base, SnapshotPtr result, std::span<const Edit> edits);
  void write_open_group(std::unique_lock<std::mutex>& lock);

  const bool is_durable_;
  DurableState disk_;  // used by the one thread that has set is_writing_

  mutable std::mutex mutex_;  // guards the next five
  std::condition_variable written_;
  Head head_;
  Ticket open_;     // the commits that wait for the next sync, or null
  Ticket syncing_;  // those in the sync under way, or null
  bool is_writing_ = false;

  mutable std::mutex reader_mutex_;  // guards the next two, and is never held for long
  SnapshotPtr visible_;
  std::list<std::weak_ptr<const HistoryPin>> pins_;
};

}  // namespace coppice::storage

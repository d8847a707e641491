#pragma once

#include <condition_variable>
#include <cstdint>
#include <list>
#include <memory>
#include <mutex>
#include <span>

#include "storage/journal/durable_state.h"

namespace coppice::storage {

/// Puts commits in order, and makes them durable in groups that share a sync.
///
/// A commit first becomes the *head*, on which the next writer builds, and then, once synced, the snapshot that readers
/// get. Where a sync fails, every commit that is not durable fails with it and the head falls back. Any thread may
/// call.
class Journal {
 public:
  struct Head {
    SnapshotPtr snapshot;
    uint64_t failures = 0;  ///< of syncs so far; after another, the snapshot may hold commits that never happened
  };

  struct Group;
  using Ticket = std::shared_ptr<Group>;

  explicit Journal(std::shared_ptr<Folder> folder);

  SnapshotPtr snapshot() const;
  Head head() const;

  /// Applies `edits`, which lead from `base` to `result`, to the head. Without any, the ticket stands for `base`.
  Ticket submit(const Head& base, SnapshotPtr result, std::span<const Edit> edits);

  /// Returns when the ticket's commit is durable and visible.
  void await(const Ticket& ticket);

  /// Both steps, for an edit that checks all that it depends on.
  void commit(const Edit& edit);

  void write_manifest();

  /// The latest snapshot. While `pin` lives, horizon() stays at or below the table's version in it, and its cubes'.
  SnapshotPtr pin_history(TableId table, std::shared_ptr<const void>& pin);

  /// The version of the table up to which no cube, built or being built, needs to hear of deletions.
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

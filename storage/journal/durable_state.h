#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "storage/journal/log.h"
#include "storage/journal/manifest.h"

namespace coppice::storage {

/// What the folder says on disk, and the order of writes and syncs that keeps it true through a power cut. One thread
/// at a time may use it.
class DurableState {
 public:
  /// Locks the folder, recovers it or starts a new one, and sweeps up what a crash left.
  explicit DurableState(std::shared_ptr<Folder> folder);
  ~DurableState();

  const SnapshotPtr& snapshot() const { return snapshot_; }

  /// Makes `next` durable by logging the `edits` that lead there. After a failure snapshot() is as before, and the
  /// edits are whole or absent on disk; they are absent from the moment that a manifest can be written.
  void advance(SnapshotPtr next, std::string_view edits, bool changes_files);

  /// Writes a manifest of snapshot() and starts an empty log, unless the log is empty already.
  void write_manifest();

 private:
  void open();
  static void invalidate_unreadable(Snapshot& snapshot);
  void stage_manifest(uint64_t log_number);
  void install_manifest();
  void start_log();
  void try_start_log() noexcept;
  void release_doubtful();
  void reserve_space(uint64_t coming_bytes);
  void try_reserve_space() noexcept;

  std::shared_ptr<Folder> folder_;
  std::shared_ptr<void> lock_;
  SnapshotPtr snapshot_;
  std::unique_ptr<LogWriter> log_;  // null where no log is safe to append to
  uint64_t manifest_size_ = 0;

  // What the disk may still name although snapshot() does not. It stays until the next manifest is durable.
  FileSet doubtful_files_;
  std::vector<uint64_t> logs_;  // the current one too
};

}  // namespace coppice::storage

#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "storage/journal/log.h"
#include "storage/journal/manifest.h"

namespace coppice::storage {

/// The committed state on disk. This class orders writes and syncs so that the state survives a power failure. It is
/// not thread-safe.
class DurableState {
 public:
  /// Locks the folder, recovers the database in it or creates a new one, and removes any files left over from a crash.
  explicit DurableState(std::shared_ptr<Folder> folder);
  ~DurableState();

  const SnapshotPtr& snapshot() const { return snapshot_; }

  /// Makes `next` durable by logging the `edits` that produce it. If this throws, snapshot() is unchanged, and the disk
  /// has either all of the edits or none. Once a new manifest has been written, it has none.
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
  void remove_obsolete_files();
  void reserve_space(uint64_t coming_bytes);
  void try_reserve_space() noexcept;

  std::shared_ptr<Folder> folder_;
  std::shared_ptr<void> lock_;
  SnapshotPtr snapshot_;
  std::unique_ptr<LogWriter> log_;  // null if there is no log that is safe to append to
  uint64_t manifest_size_ = 0;

  // Files and logs that the state on disk may still refer to, even if snapshot() does not. They are kept until the next
  // manifest is durable.
  FileSet retained_files_;
  std::vector<uint64_t> logs_;  // includes the current log
};

}  // namespace coppice::storage

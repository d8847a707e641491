#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

#include "storage/cache/cache.h"
#include "storage/catalog/snapshot.h"

namespace coppice::storage {

class FileSystem;
class Journal;
class TableLocks;
struct Folder;

struct StoreOptions {
  size_t cache_bytes = size_t{1} << 30;
};

/// One data folder. Read it through snapshots. Change it through storage/write/transaction.h (tables, views and rows),
/// storage/write/appender.h (many rows) and storage/write/structure_build.h (indexes and cubes).
///
/// Thread-safe. Snapshots may outlive the store, but writers may not.
class Store {
 public:
  /// Creates the folder if it is missing, and recovers from a crash. Throws `object_in_use` if another process has it
  /// open, `feature_not_supported` if a newer release wrote it, and `data_corrupted` if its manifest or log is damaged.
  static std::unique_ptr<Store> open(const std::string& path, StoreOptions options = {});

  /// Creates an empty store in unlinked temporary files. It can grow beyond memory, and leaves nothing behind however
  /// the process ends.
  static std::unique_ptr<Store> temporary(StoreOptions options = {});

  Store(std::shared_ptr<FileSystem> files, StoreOptions options);
  ~Store();

  /// Returns the state after the latest durable commit. It never waits for a writer.
  SnapshotPtr snapshot() const;

  Cache& cache() const;

  /// Detaches from their indexes and cubes the files that reads have found damaged, so that maintenance rebuilds them.
  /// Returns whether any structure in `seen` had such a file. If so, a query that failed on `seen` with
  /// `data_corrupted` can be retried on a new snapshot.
  bool invalidate_damaged(const Snapshot& seen);

  /// Writes a new manifest and starts an empty log. The store also does this automatically as the log grows.
  void write_manifest();

  // For use inside storage/ only.
  const std::shared_ptr<Folder>& folder() const { return folder_; }
  Journal& journal() const { return *journal_; }
  TableLocks& locks() const { return *locks_; }

 private:
  std::shared_ptr<Folder> folder_;
  std::unique_ptr<Journal> journal_;
  std::unique_ptr<TableLocks> locks_;
};

}  // namespace coppice::storage

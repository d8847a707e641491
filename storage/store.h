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
/// storage/write/appender.h (many rows) and storage/write/structure_build.h (indexes and cubes). Any thread may use it.
/// Snapshots may outlive it; writers may not.
class Store {
 public:
  /// Makes the folder where it is missing, and recovers from a crash. Throws 55006 where another process has it open,
  /// 0A000 where a newer release wrote it, and XX001 where its manifest or log is damaged.
  static std::unique_ptr<Store> open(const std::string& path, StoreOptions options = {});

  /// An empty store in nameless temporary files, so it may outgrow memory and leaves nothing however the process ends.
  static std::unique_ptr<Store> temporary(StoreOptions options = {});

  Store(std::shared_ptr<FileSystem> files, StoreOptions options);
  ~Store();

  /// The latest durable commit. It waits for no writer.
  SnapshotPtr snapshot() const;

  Cache& cache() const;

  /// Takes the files that reads have found damaged away from their indexes and cubes, for maintenance to build again.
  /// Returns whether any structure of `seen` had one: if so, a query that failed on `seen` with XX001 is worth running
  /// again on a new snapshot.
  bool invalidate_damaged(const Snapshot& seen);

  /// Writes a new manifest and starts an empty log. The store also does so by itself as the log grows.
  void write_manifest();

  // For the rest of storage/.
  const std::shared_ptr<Folder>& folder() const { return folder_; }
  Journal& journal() const { return *journal_; }
  TableLocks& locks() const { return *locks_; }

 private:
  std::shared_ptr<Folder> folder_;
  std::unique_ptr<Journal> journal_;
  std::unique_ptr<TableLocks> locks_;
};

}  // namespace coppice::storage

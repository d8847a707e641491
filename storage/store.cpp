#include "storage/store.h"

#include "common/runtime/error.h"
#include "storage/journal/journal.h"
#include "storage/write/table_locks.h"

namespace coppice::storage {
namespace {

edit::InvalidateFiles damaged_structure_files(const Snapshot& snapshot) {
  edit::InvalidateFiles damaged;
  for (const TablePtr& table : snapshot.tables) {
    for (const StructurePtr& structure : table->structures) {
      for (const auto& [key, file] : structure->files) {
        if (file->is_damaged()) damaged.file_numbers.push_back(file->number());
      }
    }
  }
  return damaged;
}

}  // namespace

std::unique_ptr<Store> Store::open(const std::string& path, StoreOptions options) {
  return std::make_unique<Store>(open_disk_folder(path, IfMissing::Create), options);
}

std::unique_ptr<Store> Store::temporary(StoreOptions options) {
  return std::make_unique<Store>(open_temporary_folder(), options);
}

Store::Store(std::shared_ptr<FileSystem> files, StoreOptions options)
    : folder_(std::make_shared<Folder>(std::move(files), options.cache_bytes)),
      journal_(std::make_unique<Journal>(folder_)),
      locks_(std::make_unique<TableLocks>()) {}

Store::~Store() = default;

SnapshotPtr Store::snapshot() const {
  return journal_->snapshot();
}

Cache& Store::cache() const {
  return folder_->cache;
}

bool Store::invalidate_damaged(const Snapshot& seen) {
  if (const edit::InvalidateFiles damaged = damaged_structure_files(*snapshot()); !damaged.file_numbers.empty()) {
    journal_->commit(damaged);
  }
  return !damaged_structure_files(seen).file_numbers.empty();
}

void Store::write_manifest() {
  journal_->write_manifest();
}

}  // namespace coppice::storage

#include "storage/journal/durable_state.h"

#include <algorithm>

#include "common/runtime/error.h"

namespace coppice::storage {
namespace {

/// Bounds the time that recovery takes.
constexpr uint64_t long_log_bytes = 16 << 20;

constexpr uint64_t reserve_step = 128 << 10;

bool is_readable(const PartFile& file) {
  try {
    file.summary();
    return true;
  } catch (const Error&) {
    if (!file.is_damaged()) throw;
    return false;
  }
}

}  // namespace

DurableState::DurableState(std::shared_ptr<Folder> folder)
    : folder_(std::move(folder)), lock_(folder_->files->lock()), snapshot_(std::make_shared<const Snapshot>()) {
  if (folder_->files->is_durable()) open();
  folder_->is_owned = true;
  // A full disk must not keep the data from being read. The first write tries again.
  if (folder_->files->is_durable()) try_start_log();
  try_reserve_space();
}

DurableState::~DurableState() {
  folder_->files->release_space();
  // Leave an empty log, so that later damage to its last frame cannot be mistaken for a torn write.
  if (folder_->files->is_durable() && !(log_ && log_->is_empty())) try_start_log();
  folder_->is_owned = false;
}

void DurableState::open() {
  FileSystem& files = *folder_->files;
  const std::vector<std::string> names = files.list();
  if (std::ranges::count(names, manifest_name) == 0) {
    const auto is_ours = [](const std::string& name) { return number_in_name(name) || name == received_manifest_name; };
    if (std::ranges::any_of(names, is_ours)) {
      throw Error(sqlstate::data_corrupted, "{} holds data but no manifest; is it an unfinished copy?", files.path());
    }
    // The first manifest has no log, so that a crash here cannot leave a log that no manifest refers to.
    stage_manifest(no_log);
    return install_manifest();
  }

  Recovered state = recover(folder_);
  invalidate_unreadable(state.snapshot);
  snapshot_ = std::make_shared<const Snapshot>(std::move(state.snapshot));
  // If the process was killed, the end of the log may be only in the OS page cache, so the files that it drops cannot
  // be deleted yet.
  retained_files_ = std::move(state.files);
  if (state.log_number != no_log) logs_.push_back(state.log_number);
  files.sync_names();
  for (const std::string& name : names) {
    const std::optional<uint64_t> number = number_in_name(name);
    if (!number) continue;
    folder_->next_number = std::max(folder_->next_number.load(), *number + 1);
    if (*number != state.log_number && !retained_files_.contains(*number)) files.remove(name);
  }
}

void DurableState::invalidate_unreadable(Snapshot& snapshot) {
  edit::InvalidateFiles unreadable;
  for (const TablePtr& table : snapshot.tables) {
    for (const StructurePtr& structure : table->structures) {
      for (const auto& [key, file] : structure->files) {
        if (!is_readable(*file)) unreadable.file_numbers.push_back(file->number());
      }
    }
  }
  apply_edit(snapshot, unreadable);
}

void DurableState::advance(SnapshotPtr next, std::string_view edits, bool changes_files) {
  if (!folder_->files->is_durable()) {
    snapshot_ = std::move(next);
    return;
  }
  FileSet dropped = changes_files ? files_of(*snapshot_) : FileSet();
  FileSet added = changes_files ? files_of(*next) : FileSet();
  std::erase_if(added, [&](const auto& file) { return dropped.erase(file.first) != 0; });
  const bool frees_space = added.empty() && !dropped.empty();
  if (frees_space) folder_->files->release_space();
  if (!log_ || log_->bytes() > std::max(long_log_bytes, 2 * manifest_size_)) start_log();
  if (!frees_space) reserve_space(edits.size());

  if (!added.empty()) folder_->files->sync_names();
  for (const auto& [number, file] : added) file->set_kept(true);
  try {
    log_->append(frame_payload(*folder_, edits));
  } catch (...) {
    log_.reset();
    retained_files_.merge(added);
    try_start_log();
    throw;
  }
  for (const auto& [number, file] : dropped) file->set_kept(false);
  snapshot_ = std::move(next);
  if (frees_space) try_reserve_space();
}

/// Reserves disk space for the next manifest, which may absorb the whole log. Dropping a table is how a user recovers
/// from a full disk, and that may need a new manifest.
void DurableState::reserve_space(uint64_t coming_bytes) {
  const uint64_t next_manifest = manifest_size_ + log_->bytes() + coming_bytes;
  folder_->files->reserve_space((next_manifest / reserve_step + 2) * reserve_step);
}

void DurableState::try_reserve_space() noexcept {
  try {
    if (log_) reserve_space(0);
  } catch (const std::exception&) {
    return;  // the next write tries again, and reports what fails
  }
}

void DurableState::write_manifest() {
  if (folder_->files->is_durable() && !(log_ && log_->is_empty())) start_log();
}

void DurableState::stage_manifest(uint64_t log_number) {
  const std::string bytes = manifest_bytes(*folder_, *snapshot_, log_number);
  const std::unique_ptr<WritableFile> file = folder_->files->create(next_manifest_name);
  file->append(bytes);
  file->sync();
  folder_->files->sync_names();
  manifest_size_ = bytes.size();
}

void DurableState::install_manifest() {
  // Until the sync, either manifest may survive a crash. They describe the same state as long as neither log grows.
  log_.reset();
  folder_->files->rename(next_manifest_name, manifest_name);
  folder_->files->sync_names();
}

void DurableState::start_log() {
  const uint64_t number = folder_->next_number++;
  std::unique_ptr<LogWriter> log;
  try {
    log = std::make_unique<LogWriter>(*folder_->files, number);
    stage_manifest(number);
  } catch (...) {
    folder_->files->remove(next_manifest_name);
    folder_->files->remove(log_name(number));
    throw;
  }
  logs_.push_back(number);
  install_manifest();
  log_ = std::move(log);
  remove_obsolete_files();
}

void DurableState::try_start_log() noexcept {
  try {
    start_log();
  } catch (const std::exception&) {
    log_.reset();  // so the next write tries again, and reports what fails
  }
}

void DurableState::remove_obsolete_files() {
  for (const uint64_t number : std::exchange(logs_, {log_->number()})) {
    if (number != log_->number()) folder_->files->remove(log_name(number));
  }
  if (retained_files_.empty()) return;
  const FileSet needed = files_of(*snapshot_);
  for (const auto& [number, file] : std::exchange(retained_files_, {})) file->set_kept(needed.contains(number));
}

}  // namespace coppice::storage

#include "storage/journal/journal.h"

#include <algorithm>
#include <optional>

#include "common/runtime/error.h"

namespace coppice::storage {
namespace {

bool may_change_files(const Edit& edit) {
  if (const auto* append = std::get_if<edit::Append>(&edit)) return append->rows->content.file != nullptr;
  return !std::holds_alternative<edit::Delete>(edit);
}

uint64_t oldest_needed_version(const Snapshot& snapshot, TableId id) {
  const TablePtr table = snapshot.find_table(id);
  if (!table) return 0;
  uint64_t version = table->version;
  for (const StructurePtr& structure : table->structures) {
    const bool covers_rows = structure->kind == Structure::Kind::Cube && structure->coverage.row_id_end > 0;
    if (covers_rows) version = std::min(version, structure->coverage.version);
  }
  return version;
}

/// Each writer in a failed group throws its own Error, so that no exception object is shared between threads.
struct Failure {
  SqlState state;
  std::string message;
};

}  // namespace

struct Journal::Group {
  std::string edits;
  bool changes_files = false;
  bool is_done = false;
  std::optional<Failure> failure;
};

Journal::Journal(std::shared_ptr<Folder> folder)
    : is_durable_(folder->files->is_durable()),
      disk_(std::move(folder)),
      head_{disk_.snapshot()},
      visible_(disk_.snapshot()) {}

SnapshotPtr Journal::snapshot() const {
  const std::lock_guard lock(reader_mutex_);
  return visible_;
}

Journal::Head Journal::head() const {
  const std::lock_guard lock(mutex_);
  return head_;
}

Journal::Ticket Journal::submit(const Head& base, SnapshotPtr result, std::span<const Edit> edits) {
  return enqueue(&base, std::move(result), edits);
}

void Journal::commit(const Edit& edit) {
  await(enqueue(nullptr, nullptr, {&edit, 1}));
}

Journal::Ticket Journal::enqueue(const Head* base, SnapshotPtr result, std::span<const Edit> edits) {
  ByteWriter encoded;
  if (is_durable_) {
    for (const Edit& edit : edits) write_edit(edit, encoded);
  }
  const std::lock_guard lock(mutex_);
  if (base != nullptr && base->failures != head_.failures) {
    throw Error(sqlstate::serialization_failure, "the write was undone, because another failed to reach the disk");
  }
  if (edits.empty()) return open_ ? open_ : syncing_;
  if (base == nullptr || base->snapshot != head_.snapshot) {
    auto rebased = std::make_shared<Snapshot>(*head_.snapshot);
    for (const Edit& edit : edits) apply_edit(*rebased, edit);
    result = std::move(rebased);
  }
  if (!open_) open_ = std::make_shared<Group>();
  open_->edits += encoded.bytes();
  open_->changes_files |= std::ranges::any_of(edits, may_change_files);
  head_.snapshot.swap(result);
  return open_;
}

void Journal::await(const Ticket& ticket) {
  if (!ticket) return;
  std::unique_lock lock(mutex_);
  written_.wait(lock, [&] { return ticket->is_done || !is_writing_; });
  if (!ticket->is_done) write_open_group(lock);
  if (ticket->failure) throw Error(ticket->failure->state, "{}", ticket->failure->message);
}

void Journal::write_open_group(std::unique_lock<std::mutex>& lock) {
  is_writing_ = true;
  const Ticket group = syncing_ = std::exchange(open_, nullptr);
  SnapshotPtr next = head_.snapshot;
  lock.unlock();
  std::optional<Failure> failure;
  try {
    disk_.advance(next, group->edits, group->changes_files);
    const std::lock_guard reader_lock(reader_mutex_);
    visible_.swap(next);
  } catch (const Error& error) {
    failure = {error.state(), error.what()};
  } catch (const std::bad_alloc&) {
    failure = {sqlstate::out_of_memory, "out of memory"};
  } catch (const std::exception& error) {
    failure = {sqlstate::internal_error, error.what()};
  }
  lock.lock();
  for (const Ticket& ended : {group, failure ? std::exchange(open_, nullptr) : nullptr}) {
    if (!ended) continue;
    ended->is_done = true;
    ended->failure = failure;
  }
  if (failure) head_ = {disk_.snapshot(), head_.failures + 1};
  syncing_ = nullptr;
  is_writing_ = false;
  // Unlock before the replaced snapshot is destroyed, since deleting its files takes time.
  lock.unlock();
  written_.notify_all();
}

void Journal::write_manifest() {
  std::unique_lock lock(mutex_);
  written_.wait(lock, [&] { return !is_writing_; });
  is_writing_ = true;
  lock.unlock();
  const auto end_turn = [&] {
    lock.lock();
    is_writing_ = false;
    written_.notify_all();
  };
  try {
    disk_.write_manifest();
  } catch (...) {
    end_turn();
    throw;
  }
  end_turn();
}

SnapshotPtr Journal::pin_history(TableId table, std::shared_ptr<const void>& pin) {
  const std::lock_guard lock(reader_mutex_);
  const auto made = std::make_shared<const HistoryPin>(HistoryPin{table, oldest_needed_version(*visible_, table)});
  pins_.remove_if([](const auto& held) { return held.expired(); });
  pins_.push_back(made);
  pin = made;
  return visible_;
}

uint64_t Journal::horizon(TableId table) const {
  const std::lock_guard lock(reader_mutex_);
  uint64_t version = oldest_needed_version(*visible_, table);
  for (const auto& held : pins_) {
    if (const auto pin = held.lock(); pin && pin->table == table) version = std::min(version, pin->version);
  }
  return version;
}

}  // namespace coppice::storage

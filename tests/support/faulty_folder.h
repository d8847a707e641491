#pragma once

#include <algorithm>
#include <cstring>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "common/runtime/error.h"
#include "storage/files/file_system.h"
#include "tests/support/random.h"

namespace coppice::testing_support {

/// A folder in memory that fails on demand, and knows what a power cut would leave of it.
class FaultyFolder final : public storage::FileSystem {
 public:
  /// Fails `count` calls in a row, after `calls` more have worked.
  void fail_after(size_t calls, size_t count = 1) {
    const std::lock_guard lock(mutex_);
    calls_before_failure_ = calls;
    failures_left_ = count;
    has_failed_ = false;
  }
  void heal() { fail_after(0, 0); }

  /// Leaves no room but what is held, and what removing files gives back.
  void fill() {
    const std::lock_guard lock(mutex_);
    capacity_ = used_bytes();
  }

  bool has_failed() const { return has_failed_; }
  size_t syncs() const { return syncs_; }

  /// Called before each sync of a file, with no lock held.
  std::function<void()> before_sync;

  /// What a kill leaves: everything, and just as unsynced as it was.
  std::shared_ptr<FaultyFolder> after_kill() {
    const std::lock_guard lock(mutex_);
    auto copy = std::make_shared<FaultyFolder>();
    copy->contents_ = contents_;
    copy->names_ = names_;
    copy->synced_names_ = synced_names_;
    copy->unsynced_changes_ = unsynced_changes_;
    return copy;
  }

  /// Each unsynced change of a name lasts with the chance `survival`, and so does each unsynced sector.
  std::shared_ptr<FaultyFolder> after_power_cut(Random& random, double survival) {
    std::shared_ptr<FaultyFolder> copy = after_kill();
    for (const NameChange& change : std::exchange(copy->unsynced_changes_, {})) {
      if (random.chance(survival)) change.apply_to(copy->synced_names_);
    }
    copy->names_ = copy->synced_names_;
    for (Content& content : copy->contents_) {
      if (content.is_lost) content.synced = std::min(content.synced, content.lost_from);
      if (!random.chance(survival)) content.bytes.resize(content.synced);
      for (size_t start = content.synced; start < content.bytes.size(); start += sector) {
        const size_t size = std::min(sector, content.bytes.size() - start);
        if (!random.chance(survival)) content.bytes.replace(start, size, size, '\0');
      }
      content = {content.bytes, content.bytes.size()};
    }
    return copy;
  }

  /// For damaging a file.
  std::string& bytes_of(const std::string& name) { return contents_[find(name)].bytes; }

  std::string path() const override { return "folder"; }
  std::shared_ptr<void> lock() override { return nullptr; }

  std::vector<std::string> list() override {
    const auto lock = begin_call();
    std::vector<std::string> names;
    names.reserve(names_.size());
    for (const auto& [name, content] : names_) names.push_back(name);
    return names;
  }

  uint64_t size(const std::string& name) override {
    const auto lock = begin_call();
    return bytes_of(name).size();
  }

  size_t read(const std::string& name, uint64_t offset, size_t size, void* out) override {
    const auto lock = begin_call();
    const std::string& bytes = bytes_of(name);
    return offset < bytes.size() ? bytes.copy(static_cast<char*>(out), size, offset) : 0;
  }

  std::unique_ptr<storage::WritableFile> create(const std::string& name) override {
    const auto lock = begin_call();
    contents_.emplace_back();
    change_names({"", name, contents_.size() - 1});
    return std::make_unique<File>(*this, contents_.size() - 1);
  }

  void rename(const std::string& from, const std::string& to) override {
    const auto lock = begin_call();
    change_names({from, to, find(from)});
  }

  void remove(const std::string& name) noexcept override {
    const std::lock_guard lock(mutex_);
    if (!must_fail()) change_names({name, "", 0});
  }

  void sync_names() override {
    const auto lock = begin_call();
    synced_names_ = names_;
    unsynced_changes_.clear();
  }

  void reserve_space(uint64_t bytes) override {
    const std::lock_guard lock(mutex_);
    if (bytes <= held_bytes_) return;
    if (!has_room(bytes - held_bytes_)) throw Error(sqlstate::disk_full, "the disk is full");
    held_bytes_ = bytes;
  }

  void release_space() noexcept override {
    const std::lock_guard lock(mutex_);
    held_bytes_ = 0;
  }

 private:
  static constexpr size_t sector = 64;
  using Names = std::map<std::string, size_t>;

  struct Content {
    std::string bytes;
    size_t synced = 0;

    // As in Linux, a failed sync gives up the pages, and a later one reports success without them.
    bool is_lost = false;
    size_t lost_from = 0;
  };

  struct NameChange {
    std::string from;
    std::string to;
    size_t content = 0;

    void apply_to(Names& names) const {
      names.erase(from);
      if (!to.empty()) names[to] = content;
    }
  };

  class File final : public storage::WritableFile {
   public:
    File(FaultyFolder& folder, size_t content) : folder_(folder), content_(content) {}

    void append(std::string_view bytes) override {
      const std::lock_guard lock(folder_.mutex_);
      if (!folder_.has_room(bytes.size())) throw Error(sqlstate::disk_full, "the disk is full");
      const bool fails = folder_.must_fail();
      folder_.contents_[content_].bytes += bytes.substr(0, fails ? bytes.size() / 2 : bytes.size());
      if (fails) throw Error(sqlstate::disk_full, "the disk is full");
    }

    void sync() override {
      if (folder_.before_sync) folder_.before_sync();
      const std::lock_guard lock(folder_.mutex_);
      Content& content = folder_.contents_[content_];
      ++folder_.syncs_;
      if (folder_.must_fail()) {
        if (!std::exchange(content.is_lost, true)) content.lost_from = content.synced;
        throw Error(sqlstate::io_error, "the sync failed");
      }
      content.synced = content.bytes.size();
    }

   private:
    FaultyFolder& folder_;
    size_t content_;
  };

  uint64_t used_bytes() const {
    uint64_t bytes = held_bytes_;
    for (const auto& [name, content] : names_) bytes += contents_[content].bytes.size();
    return bytes;
  }

  bool has_room(uint64_t bytes) const { return used_bytes() + bytes <= capacity_; }

  bool must_fail() {
    if (failures_left_ == 0) return false;
    if (calls_before_failure_ > 0) {
      --calls_before_failure_;
      return false;
    }
    --failures_left_;
    has_failed_ = true;
    return true;
  }

  std::unique_lock<std::mutex> begin_call() {
    std::unique_lock lock(mutex_);
    if (must_fail()) throw Error(sqlstate::io_error, "the disk failed");
    return lock;
  }

  size_t find(const std::string& name) const {
    const auto found = names_.find(name);
    if (found == names_.end()) throw Error(sqlstate::undefined_file, "there is no file {}", name);
    return found->second;
  }

  void change_names(NameChange change) {
    change.apply_to(names_);
    unsynced_changes_.push_back(std::move(change));
  }

  std::mutex mutex_;
  std::vector<Content> contents_;
  Names names_;
  Names synced_names_;
  std::vector<NameChange> unsynced_changes_;
  size_t calls_before_failure_ = 0;
  size_t failures_left_ = 0;
  size_t syncs_ = 0;
  uint64_t capacity_ = UINT64_MAX;
  uint64_t held_bytes_ = 0;
  bool has_failed_ = false;
};

}  // namespace coppice::testing_support

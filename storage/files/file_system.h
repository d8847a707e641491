#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace coppice::storage {

/// A new file, written from start to end by one thread at a time. After a failure its contents are unknown.
class WritableFile {
 public:
  virtual ~WritableFile() = default;

  virtual void append(std::string_view bytes) = 0;

  /// Makes the bytes durable. The name is durable only after FileSystem::sync_names.
  virtual void sync() = 0;
};

/// One flat folder. All the store's disk access goes through this, so tests can fail any call and lose what was not
/// synced. Calls throw 53100 where the disk is full, 53400 where the system is out of descriptors, 58P01 for a missing
/// file, and 58030 otherwise. Any thread may call.
class FileSystem {
 public:
  virtual ~FileSystem() = default;

  /// For messages.
  virtual std::string path() const = 0;

  /// False where the files end with the process, so that a log would be wasted.
  virtual bool is_durable() const { return true; }

  /// Keeps others out until the handle dies or the process ends. Throws 55006 where one is in already.
  virtual std::shared_ptr<void> lock() = 0;

  virtual std::vector<std::string> list() = 0;
  virtual uint64_t size(const std::string& name) = 0;

  /// Returns fewer than `size` bytes only at the end of the file.
  virtual size_t read(const std::string& name, uint64_t offset, size_t size, void* out) = 0;

  /// Replaces a file of that name.
  virtual std::unique_ptr<WritableFile> create(const std::string& name) = 0;

  /// Atomic, and replaces `to`.
  virtual void rename(const std::string& from, const std::string& to) = 0;

  /// Never throws: a file that stays is swept up when the folder is next opened.
  virtual void remove(const std::string& name) noexcept = 0;

  /// Makes every create, rename and remove so far durable.
  virtual void sync_names() = 0;

  /// Keeps at least `bytes` of the disk from every writer, until release_space or the end of the process. Throws only
  /// 53100, and does nothing on a disk that cannot do it. These two are for one thread at a time.
  virtual void reserve_space(uint64_t /*bytes*/) {}
  virtual void release_space() noexcept {}
};

enum class IfMissing : uint8_t { Create, Fail };

std::shared_ptr<FileSystem> open_disk_folder(const std::string& path, IfMissing if_missing);

/// Files that share one nameless file in $TMPDIR.
std::shared_ptr<FileSystem> open_temporary_folder();

}  // namespace coppice::storage

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace coppice::storage {

/// A new file, written sequentially by one thread at a time. After a failed call its contents are unspecified.
class WritableFile {
 public:
  virtual ~WritableFile() = default;

  virtual void append(std::string_view bytes) = 0;

  /// Makes the bytes durable. The name is durable only after FileSystem::sync_names.
  virtual void sync() = 0;
};

/// One folder without subfolders. All the store's disk access goes through this interface, so tests can make any call
/// fail and drop whatever was not synced. Thread-safe.
///
/// Calls throw `disk_full` if there is no space, `configuration_limit_exceeded` if the system is out of descriptors,
/// `undefined_file` for a missing file, and `io_error` otherwise.
class FileSystem {
 public:
  virtual ~FileSystem() = default;

  /// Returns the folder's path, for use in messages.
  virtual std::string path() const = 0;

  /// Returns false if the files vanish when the process ends, in which case no log is needed.
  virtual bool is_durable() const { return true; }

  /// Locks the folder until the handle is destroyed or the process ends. Throws `object_in_use` if it is already
  /// locked.
  virtual std::shared_ptr<void> lock() = 0;

  virtual std::vector<std::string> list() = 0;
  virtual uint64_t size(const std::string& name) = 0;

  /// Returns fewer than `size` bytes only at the end of the file.
  virtual size_t read(const std::string& name, uint64_t offset, size_t size, void* out) = 0;

  /// Replaces any existing file of that name.
  virtual std::unique_ptr<WritableFile> create(const std::string& name) = 0;

  /// Renames atomically, replacing `to` if it exists.
  virtual void rename(const std::string& from, const std::string& to) = 0;

  /// Never throws. A file that could not be removed is deleted when the folder is next opened.
  virtual void remove(const std::string& name) noexcept = 0;

  /// Makes every create, rename and remove so far durable.
  virtual void sync_names() = 0;

  /// Reserves at least `bytes` of disk space, which no writer can use until release_space or the end of the process.
  /// Throws only `disk_full`, and does nothing if the file system cannot reserve space. Only one thread at a time may
  /// call these two.
  virtual void reserve_space(uint64_t /*bytes*/) {}
  virtual void release_space() noexcept {}
};

enum class IfMissing : uint8_t { Create, Fail };

std::shared_ptr<FileSystem> open_disk_folder(const std::string& path, IfMissing if_missing);

/// Returns a folder whose files are all stored in one unlinked file in $TMPDIR.
std::shared_ptr<FileSystem> open_temporary_folder();

}  // namespace coppice::storage

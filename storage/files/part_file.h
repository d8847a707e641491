#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "common/runtime/query_context.h"
#include "storage/cache/cache.h"
#include "storage/cache/memo.h"

namespace coppice::storage {

class Store;
class WritableFile;
struct Folder;

/// The bytes of one part, checked against their checksum. They come from allocate_shared_bytes, so they are aligned
/// and padded, and a decoded object may keep them instead of copying them.
struct PartBytes {
  std::shared_ptr<std::byte> data;
  size_t size = 0;

  std::string_view view() const { return {reinterpret_cast<const char*>(data.get()), size}; }
  size_t bytes() const { return size; }
};

/// An immutable file of numbered, checksummed parts: a segment's blocks, an index's bitmaps or a cube's pages. The file
/// is deleted when this object is destroyed, unless the latest commit refers to it. Thread-safe.
class PartFile {
 public:
  /// Does no I/O. Only the store should call this; other code gets its files from a PartFileWriter or a Structure.
  PartFile(std::shared_ptr<Folder> folder, uint64_t number, CacheKind kind, uint64_t bytes);
  ~PartFile();

  uint64_t number() const { return number_; }
  std::string name() const;
  uint64_t bytes() const { return bytes_; }

  // These three do no I/O for a structure's file, whose directory is always in memory.
  size_t part_count() const { return directory().parts.size(); }
  bool is_cached(size_t part) const { return directory().slots[part].is_filled(); }
  std::string_view summary() const { return directory().summary; }

  /// Returns the part as a `T`. On a cache miss it reads the part and calls `T decode(const PartBytes&)`. `T::bytes()`
  /// must return the memory that it holds. A part must always be read as the same `T`, which must not own this file.
  template <typename T, typename Decode>
  std::shared_ptr<const T> get(size_t part, QueryContext& context, Decode decode) const {
    CacheSlot& slot = directory().slots[part];
    if (auto found = slot.find()) return std::static_pointer_cast<const T>(std::move(found));
    auto made = std::make_shared<const T>(decode(read(part, context)));
    const size_t made_bytes = sizeof(T) + made->bytes();
    return std::static_pointer_cast<const T>(insert(slot, std::move(made), made_bytes));
  }

  /// Reads a part, bypassing the cache. If the checksum is wrong, marks the file as damaged and throws
  /// `data_corrupted`, naming the file and the part.
  PartBytes read(size_t part, QueryContext& context) const;

  /// Once read, a pinned part is evicted only after the unpinned ones. See Cache::pin_budget.
  void set_pinned(size_t part, bool pinned) const;
  void unpin_all() const;

  bool is_damaged() const { return damaged_; }

  /// Sets whether the file stays on disk when this object is destroyed. Only the store should call this.
  void set_kept(bool kept) const { kept_ = kept; }

  /// Caches data derived from the summary.
  Memo memo;

 private:
  friend class PartFileWriter;

  struct Extent {
    uint64_t offset = 0;
    uint64_t size = 0;
    uint64_t checksum = 0;
  };
  struct Directory {
    std::vector<Extent> parts;
    std::unique_ptr<CacheSlot[]> slots;
    std::string summary;
  };

  const Directory& directory() const {
    if (!loaded_.load(std::memory_order_acquire)) load_directory();
    return directory_;
  }
  void load_directory() const;
  void set_directory(std::vector<Extent> parts, std::string_view summary) const;
  void read_exactly(uint64_t offset, size_t size, void* out) const;
  [[noreturn]] void report_damage(std::string_view what) const;
  std::shared_ptr<const void> insert(CacheSlot& slot, std::shared_ptr<const void> object, size_t object_bytes) const;

  std::shared_ptr<Folder> folder_;
  uint64_t number_;
  uint64_t bytes_;
  CacheKind kind_;
  mutable std::atomic<bool> kept_{false};
  mutable std::atomic<bool> damaged_{false};
  mutable std::atomic<bool> loaded_{false};
  mutable std::mutex load_mutex_;
  mutable Directory directory_;
};

using PartFilePtr = std::shared_ptr<const PartFile>;

/// Writes parts to a new file. If the writer is destroyed before `finish`, the file is removed. A writer is not
/// thread-safe, but any number may be open at once. Throws `disk_full` if the disk is full, and `io_error` on other
/// failures.
class PartFileWriter {
 public:
  PartFileWriter(Store& store, CacheKind kind);
  ~PartFileWriter();

  /// Appends a part and returns its number. Parts are numbered from 0.
  size_t add(std::string_view part);

  size_t part_count() const { return parts_.size(); }
  uint64_t bytes() const { return bytes_; }

  /// Syncs the file and returns it, ready to be read. `summary` stays in memory so that planning needs no I/O, so keep
  /// it small.
  PartFilePtr finish(std::string_view summary = {});

 private:
  void write(std::string_view bytes);

  std::shared_ptr<PartFile> file_;
  std::unique_ptr<WritableFile> output_;
  std::vector<PartFile::Extent> parts_;
  std::string buffer_;
  uint64_t bytes_ = 0;
};

}  // namespace coppice::storage

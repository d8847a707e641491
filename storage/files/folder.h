#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "storage/cache/cache.h"
#include "storage/files/file_system.h"

namespace coppice::storage {

/// What a store shares with its files, which may outlive it.
struct Folder {
  Folder(std::shared_ptr<FileSystem> file_system, size_t cache_bytes)
      : files(std::move(file_system)), cache(cache_bytes) {}

  const std::shared_ptr<FileSystem> files;
  Cache cache;
  std::atomic<uint64_t> next_number{1};  ///< for files and segments
  std::atomic<uint32_t> next_id{1};      ///< for tables, columns and structures

  /// Whether this process holds the folder's lock, and so may remove files.
  std::atomic<bool> is_owned{false};

  std::string path_of(std::string_view name) const;
  std::string read_whole(const std::string& name) const;
};

/// The folder's cache, for a Memo. It keeps the folder alive.
inline std::shared_ptr<Cache> cache_of(const std::shared_ptr<Folder>& folder) {
  return {folder, &folder->cache};
}

inline constexpr const char* manifest_name = "manifest";
inline constexpr const char* next_manifest_name = "manifest.new";

/// The manifest of a backup that has not all arrived.
inline constexpr const char* received_manifest_name = "manifest.received";

std::string log_name(uint64_t number);
std::string part_file_name(uint64_t number, CacheKind kind);

/// The number in a name that one of those two made. Other files are not ours.
std::optional<uint64_t> number_in_name(std::string_view name);

/// Every file starts with eight letters that say what it is, and this.
inline constexpr uint32_t format_version = 2;
inline constexpr size_t file_header_size = 16;

std::string file_header(std::string_view magic);

/// Returns the file's format version. Throws `data_corrupted` if `bytes` do not start with such a header, and
/// `feature_not_supported` if a newer release wrote it.
uint32_t check_file_header(std::string_view bytes, std::string_view magic, std::string_view path);

}  // namespace coppice::storage

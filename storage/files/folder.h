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

/// The state that a store shares with its file objects, which may outlive the store.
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

/// Returns the folder's cache, for use by a Memo. The pointer keeps the folder alive.
inline std::shared_ptr<Cache> cache_of(const std::shared_ptr<Folder>& folder) {
  return {folder, &folder->cache};
}

inline constexpr const char* manifest_name = "manifest";
inline constexpr const char* next_manifest_name = "manifest.new";

/// The name of a backup's manifest until all of the backup's files have been received.
inline constexpr const char* received_manifest_name = "manifest.received";

std::string log_name(uint64_t number);
std::string part_file_name(uint64_t number, CacheKind kind);

/// Returns the number in a name made by log_name or part_file_name. Returns nullopt for any other name.
std::optional<uint64_t> number_in_name(std::string_view name);

/// Every file starts with an eight-letter magic string that identifies its type, followed by this version.
inline constexpr uint32_t format_version = 2;
inline constexpr size_t file_header_size = 16;

std::string file_header(std::string_view magic);

/// Returns the file's format version. Throws `data_corrupted` if `bytes` do not start with such a header, and
/// `feature_not_supported` if a newer release wrote it.
uint32_t check_file_header(std::string_view bytes, std::string_view magic, std::string_view path);

}  // namespace coppice::storage

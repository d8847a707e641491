#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "storage/files/folder.h"

namespace coppice::storage {

/// Writes a new write-ahead log. A frame is written only after the previous one is synced, so only the last can be
/// torn. After a failure the writer must be discarded, because a second sync could report success for pages that the
/// kernel has dropped.
class LogWriter {
 public:
  LogWriter(FileSystem& files, uint64_t number);

  uint64_t number() const { return number_; }
  uint64_t bytes() const { return bytes_; }
  bool is_empty() const { return bytes_ == file_header_size; }

  /// Appends one frame, and syncs it.
  void append(std::string_view payload);

 private:
  std::unique_ptr<WritableFile> file_;
  uint64_t number_;
  uint64_t bytes_ = file_header_size;
};

/// Returns the payloads of the frames in `bytes`, the contents of log `number`. A torn last frame is ignored. Throws
/// `data_corrupted` if a valid frame follows an invalid one, since the invalid one must then have been acknowledged.
std::vector<std::string_view> read_log(std::string_view bytes, uint64_t number, std::string_view path);

}  // namespace coppice::storage

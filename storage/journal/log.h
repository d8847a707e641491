#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "storage/files/folder.h"

namespace coppice::storage {

/// A new write-ahead log. A frame is written only after the one before is synced, so only the last can be torn. After
/// a failure the writer must be dropped: a second sync could report success for pages that the kernel has given up.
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

/// The payloads in the bytes of log `number`. A torn last frame is left out. Throws XX001 where a sound frame follows
/// a bad one, as that was acknowledged.
std::vector<std::string_view> read_log(std::string_view bytes, uint64_t number, std::string_view path);

}  // namespace coppice::storage

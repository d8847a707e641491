#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "common/runtime/query_context.h"
#include "storage/store.h"

namespace coppice::storage {

class WritableFile;

/// Passes a tar archive of one snapshot to `write`, piece by piece. The unpacked archive is a data folder. Writers are
/// not blocked.
void stream_backup(Store& store, const std::function<void(std::string_view)>& write, QueryContext& context);

/// Unpacks an archive from stream_backup into a new data folder. The folder cannot be opened until finish() has
/// returned.
class BackupReceiver {
 public:
  /// Throws `object_not_ready` if `path` exists and is not empty.
  explicit BackupReceiver(const std::string& path);
  explicit BackupReceiver(std::shared_ptr<FileSystem> files);

  /// Removes the files written so far, unless finish() has succeeded.
  ~BackupReceiver();

  /// Takes the next bytes, which may be split at any point. Throws `bad_file_format` if they are not a backup.
  void write(std::string_view bytes);

  /// Returns the total size of the folder's files. Throws `bad_file_format` if the archive is truncated.
  uint64_t finish();

 private:
  void begin_file();

  std::shared_ptr<FileSystem> files_;
  std::shared_ptr<void> lock_;
  std::vector<std::string> written_;
  std::unique_ptr<WritableFile> output_;
  std::string header_;
  uint64_t file_bytes_left_ = 0;
  uint64_t padding_left_ = 0;
  uint64_t bytes_ = 0;
  bool has_manifest_ = false;
  bool ended_ = false;
  bool finished_ = false;
};

}  // namespace coppice::storage

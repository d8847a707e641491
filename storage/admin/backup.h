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

/// Gives `write` a tar archive of one snapshot, a piece at a time. Unpacked, it is a data folder. Writers go on.
void stream_backup(Store& store, const std::function<void(std::string_view)>& write, QueryContext& context);

/// Unpacks that archive into a new data folder. The folder opens only once finish() has returned.
class BackupReceiver {
 public:
  /// Throws 55000 where `path` exists and is not empty.
  explicit BackupReceiver(const std::string& path);
  explicit BackupReceiver(std::shared_ptr<FileSystem> files);

  /// Removes what an unfinished backup wrote.
  ~BackupReceiver();

  /// The next bytes, cut anywhere. Throws 22P04 where they are no backup.
  void write(std::string_view bytes);

  /// Throws 22P04 where the archive ended early. Returns the size of the folder's files.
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

#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "common/runtime/query_context.h"

namespace coppice::storage {

class FileSystem;

struct CheckReport {
  uint64_t tables = 0;
  uint64_t rows = 0;
  uint64_t files = 0;
  uint64_t bytes = 0;
  std::vector<std::string> problems;  ///< each names a file and its owner; empty if the folder is intact
};

/// Verifies the manifest, the log and every part of every file, and decodes every block. It modifies nothing. Throws if
/// `path` is not a data folder, is in use or has a newer format.
CheckReport check_folder(const std::string& path, QueryContext& context);
CheckReport check_folder(std::shared_ptr<FileSystem> files, QueryContext& context);

}  // namespace coppice::storage

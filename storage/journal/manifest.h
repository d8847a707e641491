#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "storage/files/folder.h"
#include "storage/journal/records.h"

namespace coppice::storage {

/// The log number of a manifest that has no log, and so holds the complete state.
inline constexpr uint64_t no_log = 0;

std::string manifest_bytes(const Folder& folder, const Snapshot& snapshot, uint64_t log_number);

/// Returns a log frame's payload: the folder's counters, so that no id is reused after recovery, followed by `edits`.
std::string frame_payload(const Folder& folder, std::string_view edits);

struct Recovered {
  Snapshot snapshot;
  uint64_t log_number = no_log;
  FileSet files;  ///< every file that the manifest or the log refers to, even if it is no longer needed
};

/// Reads the manifest, replays its log and sets the folder's counters. It changes no file.
Recovered recover(const std::shared_ptr<Folder>& folder);

}  // namespace coppice::storage

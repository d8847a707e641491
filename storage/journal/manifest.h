#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "storage/files/folder.h"
#include "storage/journal/records.h"

namespace coppice::storage {

/// As the number of a manifest's log: the manifest says everything.
inline constexpr uint64_t no_log = 0;

std::string manifest_bytes(const Folder& folder, const Snapshot& snapshot, uint64_t log_number);

/// A log frame's payload: the folder's counters, so that no id is used twice, and then `edits`.
std::string frame_payload(const Folder& folder, std::string_view edits);

struct Recovered {
  Snapshot snapshot;
  uint64_t log_number = no_log;
  FileSet files;  ///< all that the manifest or the log names, needed still or not
};

/// Reads the manifest, replays its log and sets the folder's counters. It changes no file.
Recovered recover(const std::shared_ptr<Folder>& folder);

}  // namespace coppice::storage

#pragma once

#include <cstdint>
#include <map>
#include <memory>

#include "common/types/bytes.h"
#include "storage/journal/edit.h"

// The serialisation of edits and snapshots. docs/formats.md describes the format.
namespace coppice::storage {

/// Part files by their numbers.
using FileSet = std::map<uint64_t, PartFilePtr>;

FileSet files_of(const Snapshot& snapshot);

void write_edit(const Edit& edit, ByteWriter& out);
void write_snapshot(const Snapshot& snapshot, ByteWriter& out);

struct RecordSource {
  const std::shared_ptr<Folder>& folder;
  /// Each file that a record names is taken from here, or else added here and marked as kept. None is opened.
  FileSet& files;
  uint32_t format;  ///< the version of the file that holds the records
};

// These throw `data_corrupted` if the bytes are malformed. `before` is the snapshot to which the edit applies.
Edit read_edit(ByteReader& in, const RecordSource& source, const Snapshot& before);
Snapshot read_snapshot(ByteReader& in, const RecordSource& source);

}  // namespace coppice::storage

#pragma once

#include <cstdint>
#include <map>
#include <memory>

#include "common/types/bytes.h"
#include "storage/journal/edit.h"

// Edits and snapshots as bytes. docs/formats.md describes them.
namespace coppice::storage {

/// Part files by their numbers.
using FileSet = std::map<uint64_t, PartFilePtr>;

FileSet files_of(const Snapshot& snapshot);

void write_edit(const Edit& edit, ByteWriter& out);
void write_snapshot(const Snapshot& snapshot, ByteWriter& out);

// These throw XX001 where the bytes make no sense. They open no file. Each that they name is taken from `files`, or
// else added there and marked as kept.
Edit read_edit(ByteReader& in, const std::shared_ptr<Folder>& folder, FileSet& files);
Snapshot read_snapshot(ByteReader& in, const std::shared_ptr<Folder>& folder, FileSet& files);

}  // namespace coppice::storage

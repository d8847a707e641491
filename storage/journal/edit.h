#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "storage/catalog/snapshot.h"
#include "storage/segments/segment_body.h"

// A commit is a list of edits. The same code applies them in a running store and when the log is replayed, so applying
// one reads no file and makes no choice that the edit does not record.
namespace coppice::storage {
namespace edit {

struct CreateTable {
  TableId table = 0;
  std::string name;
  std::vector<Column> columns;
  std::vector<ColumnId> primary_key;
};

struct DropTable {
  TableId table = 0;
};

struct RenameTable {
  TableId table = 0;
  std::string name;
};

struct AddColumn {
  TableId table = 0;
  Column column;
};

struct DropColumn {
  TableId table = 0;
  ColumnId column = 0;
};

struct RenameColumn {
  TableId table = 0;
  ColumnId column = 0;
  std::string name;
};

struct PutView {
  View view;
};

struct DropView {
  std::string name;
};

struct Append {
  TableId table = 0;
  SegmentBodyPtr rows;
  uint32_t merged = 0;  ///< how many recent segments at the table's end are merged with these rows
};

struct SegmentDeletion {
  SegmentId segment = 0;
  std::shared_ptr<const Deletion> deletion;  ///< of live rows, at the table's next version
};

struct Delete {
  TableId table = 0;
  std::vector<SegmentDeletion> segments;
};

struct Truncate {
  TableId table = 0;
};

struct Compact {
  TableId table = 0;
  std::vector<SegmentId> sources;      ///< adjacent segments, in order
  std::vector<SegmentBodyPtr> result;  ///< one segment, or none if no row is left
  uint64_t horizon = 0;                ///< rows deleted at or before this version are dropped
};

struct ForgetDeletions {
  TableId table = 0;
  uint64_t horizon = 0;
};

struct PutStructure {
  TableId table = 0;
  StructurePtr structure;
  bool is_new = false;
};

struct DropStructure {
  StructureId structure = 0;
};

struct InvalidateFiles {
  std::vector<uint64_t> file_numbers;
};

}  // namespace edit

/// The index of each alternative is stored in the log, so add new ones only at the end.
using Edit =
    std::variant<edit::CreateTable, edit::DropTable, edit::RenameTable, edit::AddColumn, edit::DropColumn,
                 edit::RenameColumn, edit::PutView, edit::DropView, edit::Append, edit::Delete, edit::Truncate,
                 edit::Compact, edit::ForgetDeletions, edit::PutStructure, edit::DropStructure, edit::InvalidateFiles>;

/// Throws if the edit is not valid for `snapshot`. The snapshot may then be partly changed, and must be discarded.
void apply_edit(Snapshot& snapshot, const Edit& edit);

}  // namespace coppice::storage

#include "storage/catalog/table.h"

#include <algorithm>

#include "common/text/names.h"

namespace coppice::storage {

uint64_t Table::row_count() const {
  uint64_t count = 0;
  for (const TableSegment& segment : segments)
    count += segment.row_id_end - segment.first_row_id - segment.deleted_count;
  return count;
}

const Column* Table::find_column(std::string_view column_name) const {
  const auto found =
      std::ranges::find_if(columns, [&](const Column& column) { return same_name(column.name, column_name); });
  return found == columns.end() ? nullptr : &*found;
}

const Column* Table::find_column(ColumnId column_id) const {
  static const Column row_id{row_id_column, "row_id", TypeId::BigInt, true, Value::null(TypeId::BigInt)};
  if (column_id == row_id_column) return &row_id;
  const auto found = std::ranges::find(columns, column_id, &Column::id);
  return found == columns.end() ? nullptr : &*found;
}

Changes changes_since(const Table& table, Coverage earlier) {
  Changes changes;
  for (size_t position = 0; position < table.segments.size(); ++position) {
    const TableSegment& segment = table.segments[position];
    const auto rows = static_cast<uint32_t>(segment.row_id_end - segment.first_row_id);
    const auto covered = static_cast<uint32_t>(
        std::clamp(earlier.row_id_end, segment.first_row_id, segment.row_id_end) - segment.first_row_id);
    if (covered < rows && segment.deleted_count < rows) changes.added.push_back({position, covered, rows});

    SegmentRows removed{position, rows, 0};
    std::shared_ptr<Bitset> bits;
    for (const auto& deletion : segment.recent_deletions) {
      if (deletion->version <= earlier.version) continue;
      for (const uint32_t row : deletion->rows) {
        if (row >= covered) break;
        if (!bits) removed.only = bits = std::make_shared<Bitset>(rows);
        bits->set(row);
        removed.begin = std::min(removed.begin, row);
        removed.end = std::max(removed.end, row + 1);
      }
    }
    if (bits) changes.removed.push_back(std::move(removed));
  }
  return changes;
}

}  // namespace coppice::storage

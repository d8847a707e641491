#include "storage/journal/deletions.h"

#include "common/runtime/error.h"

namespace coppice::storage {

uint32_t count_deleted_by(const TableSegment& segment, uint64_t horizon) {
  uint32_t count = segment.deleted_count;
  for (const auto& deletion : segment.recent_deletions) {
    if (deletion->version > horizon) count -= deletion->rows.size();
  }
  return count;
}

Bitset rows_deleted_by(const TableSegment& segment, uint64_t horizon) {
  Bitset rows = segment.deleted ? *segment.deleted : Bitset(segment.data->rows());
  for (const auto& deletion : segment.recent_deletions) {
    if (deletion->version <= horizon) continue;
    for (const uint32_t row : deletion->rows) rows.reset(row);
  }
  return rows;
}

void carry_deletions(std::span<const TableSegment> sources, std::optional<uint64_t> horizon, TableSegment& merged) {
  uint64_t rows = 0;
  for (const TableSegment& source : sources)
    rows += source.data->rows() - (horizon ? count_deleted_by(source, *horizon) : 0);
  if (rows > merged.data->rows()) throw Error(sqlstate::data_corrupted, "a merged segment lacks rows of its sources");

  std::shared_ptr<Bitset> deleted;
  uint32_t next = 0;
  for (const TableSegment& source : sources) {
    const uint32_t source_rows = source.data->rows();
    if (!source.deleted) {
      next += source_rows;
      continue;
    }
    const Bitset dropped = horizon ? rows_deleted_by(source, *horizon) : Bitset(source_rows);
    TrackedVector<uint32_t> new_row(source_rows);
    for (uint32_t row = 0; row < source_rows; ++row) {
      if (dropped.test(row)) continue;
      new_row[row] = next++;
      if (!source.deleted->test(row)) continue;
      if (!deleted) merged.deleted = deleted = std::make_shared<Bitset>(merged.data->rows());
      deleted->set(new_row[row]);
      ++merged.deleted_count;
    }
    for (const auto& deletion : source.recent_deletions) {
      if (horizon && deletion->version <= *horizon) continue;
      auto moved = std::make_shared<Deletion>(*deletion);
      for (uint32_t& row : moved->rows) row = new_row[row];
      merged.recent_deletions.push_back(std::move(moved));
    }
  }
}

}  // namespace coppice::storage

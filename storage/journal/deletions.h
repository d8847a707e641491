#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "storage/catalog/table.h"

namespace coppice::storage {

/// These return the number and the set of the segment's rows that were deleted at or before version `horizon`.
uint32_t count_deleted_by(const TableSegment& segment, uint64_t horizon);
Bitset rows_deleted_by(const TableSegment& segment, uint64_t horizon);

/// Carries deletions over to a merged segment. `merged` must hold the rows of `sources` in order, minus those deleted
/// at or before `horizon` if that is set. All other deletions of `sources` are applied to it.
void carry_deletions(std::span<const TableSegment> sources, std::optional<uint64_t> horizon, TableSegment& merged);

}  // namespace coppice::storage

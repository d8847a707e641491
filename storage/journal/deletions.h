#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "storage/catalog/table.h"

namespace coppice::storage {

/// How many of the segment's rows were deleted up to the version `horizon`, and which.
uint32_t count_deleted_by(const TableSegment& segment, uint64_t horizon);
Bitset rows_deleted_by(const TableSegment& segment, uint64_t horizon);

/// `merged` holds the rows of `sources` in order, less those deleted up to `horizon` where there is one. This gives it
/// the other deletions.
void carry_deletions(std::span<const TableSegment> sources, std::optional<uint64_t> horizon, TableSegment& merged);

}  // namespace coppice::storage

#pragma once

#include <cstdint>

// Each id is positive and unique in its database. It is never reused, and a rename does not change it.
namespace coppice::storage {

using TableId = uint32_t;
using ColumnId = uint32_t;  ///< unique across tables too
using SegmentId = uint64_t;
using StructureId = uint32_t;

/// A hidden BIGINT column of every table. It holds the row id, by which writes identify rows.
inline constexpr ColumnId row_id_column = UINT32_MAX;

}  // namespace coppice::storage

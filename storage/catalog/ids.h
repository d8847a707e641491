#pragma once

#include <cstdint>

// Each is unique in its database, above zero, never used again, and unchanged by a rename.
namespace coppice::storage {

using TableId = uint32_t;
using ColumnId = uint32_t;  ///< unique across tables too
using SegmentId = uint64_t;
using StructureId = uint32_t;

/// A BIGINT column that every table has and none lists. It gives each row's id, by which writes name rows.
inline constexpr ColumnId row_id_column = UINT32_MAX;

}  // namespace coppice::storage

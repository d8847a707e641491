#pragma once

#include <cstdint>

// Each is unique in its database, above zero, never used again, and unchanged by a rename.
namespace coppice::storage {

using TableId = uint32_t;
using ColumnId = uint32_t;  ///< unique across tables too
using SegmentId = uint64_t;
using StructureId = uint32_t;

}  // namespace coppice::storage

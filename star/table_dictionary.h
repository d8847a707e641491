#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "common/runtime/query_context.h"
#include "storage/catalog/table.h"

namespace coppice::star {

/// The distinct values of a low-cardinality column in one segment. A block's "entries" are its codes, or its rows if
/// the block is plain.
struct SegmentDictionary {
  bool is_small = false;  ///< false if there are too many values; the other fields are then empty
  Vector values;
  std::vector<TrackedVector<uint16_t>> of_entries;  ///< for each block, each entry's position in `values`

  size_t bytes() const;
};

/// The distinct values of a low-cardinality column in a whole table. It maps every block's own codes to one numbering,
/// so that all blocks can aggregate into one array. For a new version of the table only the new segments are read.
struct TableDictionary {
  bool is_small = false;
  Vector values;
  std::vector<std::shared_ptr<const SegmentDictionary>> segments;
  std::vector<TrackedVector<uint16_t>> of_segment_values;

  size_t bytes() const;
};

std::shared_ptr<const TableDictionary> table_dictionary(const storage::Table& table, storage::ColumnId column,
                                                        QueryContext& context);

}  // namespace coppice::star

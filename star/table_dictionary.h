#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "common/runtime/query_context.h"
#include "storage/catalog/table.h"

namespace coppice::star {

/// The few different values of a column in one segment. A block's entries are its codes, or its rows where it is plain.
struct SegmentDictionary {
  bool is_small = false;  ///< where it is not, the rest is empty
  Vector values;
  std::vector<TrackedVector<uint16_t>> of_entries;  ///< for each block, each entry's position in `values`

  size_t bytes() const;
};

/// The same for a whole table, so that the blocks' own dictionaries can share one array of groups. A new version of the
/// table reads only its new segments.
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

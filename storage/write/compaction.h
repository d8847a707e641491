#pragma once

#include "common/runtime/query_context.h"
#include "storage/store.h"

namespace coppice::storage {

enum class Tail : uint8_t {
  WhenLarge,  ///< recent rows stay in memory until there are enough of them for a file
  Always,
};

/// Writes the table's recent rows to files, merges small segments, and rewrites segments with many deleted rows. The
/// order of rows and Table::version do not change. Writers are blocked only briefly, while segments are swapped. New
/// segments have no bitmaps until the indexes are refreshed.
///
/// Returns whether anything changed. It is no error if the table has been dropped.
bool compact_table(Store& store, TableId table, Tail tail, QueryContext& context);

}  // namespace coppice::storage

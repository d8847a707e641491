#pragma once

#include "common/runtime/query_context.h"
#include "storage/store.h"

namespace coppice::storage {

enum class Tail : uint8_t {
  WhenLarge,  ///< recent rows stay in memory until they are worth a file
  Always,
};

/// Writes the table's recent rows into files, merges small segments and rewrites those with many deleted rows. Rows
/// keep their order and Table::version stays. Writers wait only for the moment of each swap. New segments have no
/// bitmaps until the indexes are refreshed. Returns whether anything changed; a dropped table is no error.
bool compact_table(Store& store, TableId table, Tail tail, QueryContext& context);

}  // namespace coppice::storage

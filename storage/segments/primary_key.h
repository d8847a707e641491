#pragma once

#include <cstdint>
#include <string>

#include "common/runtime/memory.h"
#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"
#include "storage/catalog/table.h"

// Rows found by their primary key. Zone maps rule segments out, and each that is left has a hash index in the cache.
namespace coppice::storage {

inline constexpr int64_t no_row_id = -1;

/// For each row of `keys`, the id of the first live row that has that key, or no_row_id. `keys` has the columns of the
/// table's primary key, and no NULL.
TrackedVector<int64_t> find_by_key(const Table& table, const Batch& keys, QueryContext& context);

/// For each row of `keys`, the first of them that has the same key.
TrackedVector<uint32_t> first_rows_with_same_key(const Batch& keys);

/// Throws 23505 where a row from `first_row_id` on, none of them deleted, has the key of an earlier row.
void check_keys_from(const Table& table, uint64_t first_row_id, QueryContext& context);

/// Such as `(id, day) = (7, DATE '2026-01-31')`, for messages.
std::string describe_key(const Table& table, const Batch& keys, size_t row);

}  // namespace coppice::storage
